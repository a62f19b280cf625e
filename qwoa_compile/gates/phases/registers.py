"""Functions of tallies, as polynomials on the qubits that hold them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qwoa_compile.gates.elements.parities import Polynomial, add_to, bit_value, multiply, set_bits
from qwoa_compile.gates.elements.series import NO_QUBIT, NOISE, Series


class Register(NamedTuple):
    """The qubits that hold a tally plus `offset`, least significant first."""

    bits: range
    offset: int

    def value(self, less: float = 0) -> Polynomial:
        """The tally, less a constant."""
        value: Polynomial = {(): -self.offset - less}
        for place, bit in enumerate(self.bits):
            add_to(value, bit_value(bit, 2**place))
        return value

    def lookup(self, values: tuple[float, ...]) -> Polynomial:
        """`values` at the number held: a parity for each in Gray-code order, or for a parabola, each pair of bits."""
        if len(values) > 1 + math.comb(len(self.bits) + 1, 2):
            slope, bend = values[1] - values[0], (values[-1] - values[-2] - values[1] + values[0]) / (len(values) - 2)
            parabola = np.polyval([bend / 2, slope - bend / 2, values[0]], np.arange(len(values)))
            if np.abs(parabola - values).max() <= 100 * NOISE * np.abs(values).max():
                held = self.value(less=-self.offset)
                polynomial: Polynomial = {(): values[0]}
                add_to(polynomial, held, slope - bend / 2)
                add_to(polynomial, multiply(held, held) if bend else {}, bend / 2)
                return polynomial
        return {tuple([self.bits[bit] for bit in bits]): value for bits, value in _walsh_series(values).items()}


@lru_cache(maxsize=16)
def _walsh_series(values: tuple[float, ...]) -> Polynomial:
    """The function on qubits 0 and up, in the first parities of the Gray code."""
    codes = np.arange(len(values))
    masks, signs = codes ^ codes >> 1, np.ones(1)
    while len(signs) < len(values):  # (−1) to the number of set bits.
        signs = np.concatenate([signs, -signs])
    found = np.linalg.solve(signs[codes[:, None] & masks], values)
    return dict(zip(map(set_bits, masks.tolist()), found.tolist(), strict=True))


def quadratic_form(registers: Sequence[Register], form: np.ndarray) -> Series:
    """S · form · S, for the vector S of the registers' tallies."""
    values = [register.value() for register in registers]
    parities = sorted({parity for value in values for parity in value})
    linear = np.array([[value.get(parity, 0.0) for parity in parities] for value in values])
    products, qubits = linear.T @ form @ linear, np.array([parity[0] if parity else NO_QUBIT for parity in parities])
    first, second = np.nonzero(np.triu(products, 1))
    pairs = np.column_stack([qubits[first], qubits[second]]), 2 * products[first, second]
    return Series.summed([pairs, (np.array([[NO_QUBIT]]), np.array([products.trace()]))])
