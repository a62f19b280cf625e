"""Tables as phase polynomials that are right on encoded values: Walsh series, as in arXiv 1306.3991."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.parities import Parity, Polynomial, set_bits
from qwoa_compile.ir.tables import Table

# Coefficients this far below a table's largest value are rounding error.
_NOISE = 1e-14


@lru_cache(maxsize=64)
def walsh_basis(masks: tuple[int, ...], codes: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The matrix of each mask's sign (columns) on each code (rows), and its inverse.

    As many masks as codes suffice, however many codes go unused. The inverse is dyadic, so rounding makes it exact.
    """
    signs = np.array([[1.0 - 2 * ((code & mask).bit_count() % 2) for mask in masks] for code in codes])
    scale = 2.0 ** len(codes).bit_length()
    return signs, np.rint(np.linalg.inv(signs) * scale) / scale


def along_axes(values: np.ndarray, matrices: Sequence[np.ndarray]) -> np.ndarray:
    """`values` with one matrix applied along each axis."""
    for matrix in matrices:
        values = np.tensordot(values, matrix, axes=(0, 1))
    return values


def coefficients(values: np.ndarray, encoding: Encoding, distinct: bool = False) -> np.ndarray:
    """A table's coefficient for each choice of one `local_parities` entry an axis.

    With `distinct`, two variables never share a value, which frees the diagonal of a one-hot table.
    """
    k, arity = encoding.k, values.ndim
    if encoding.one_hot:
        to_signs = np.eye(k + 1) * -0.5
        to_signs[0] = [1.0] + [0.5] * k
        found = along_axes(_monomials(values, k, distinct), [to_signs] * arity)
    else:
        codes = tuple(range(k))
        found = along_axes(values, [walsh_basis(codes, codes)[1]] * arity)
    return np.where(np.abs(found) > _NOISE * np.abs(values).max(), found, 0.0)


def local_parities(encoding: Encoding) -> list[Parity]:
    """The parities of one register that `coefficients` refers to. The first is the constant."""
    if encoding.one_hot:
        return [(), *((value,) for value in range(encoding.k))]
    return [set_bits(mask) for mask in range(encoding.k)]


def _monomials(values: np.ndarray, k: int, distinct: bool) -> np.ndarray:
    """Coefficients on 1 and on each one-hot bit, along every axis, with few products of bits."""
    arity = values.ndim
    # Either measure every value from value 0, whose bit then drops out…
    from_zero = np.vstack([np.eye(1, k), np.eye(k) - np.eye(1, k)])
    options = [along_axes(values, [from_zero] * arity)]
    if k > 2 and arity:
        # …or keep the entries that differ from the commonest one.
        entries, times = np.unique(values, return_counts=True)
        direct = np.pad(values - entries[times.argmax()], (1, 0))
        direct[(0,) * arity] = entries[times.argmax()]
        options.insert(0, direct)
    if distinct and arity == 2:
        for option in options:
            np.fill_diagonal(option[1:, 1:], 0)
    noise = _NOISE * np.abs(values).max()
    return min(options, key=lambda option: int((np.abs(option[(slice(1, None),) * arity]) > noise).sum()))


def expand_tables(
    tables: Iterable[Table], encoding: Encoding, register: Callable[[int], Sequence[int]], distinct: bool = False
) -> Polynomial:
    """The sum of `tables`, on the qubits that `register` gives for each variable."""
    polynomial: Polynomial = {}
    magnitude: Polynomial = {}
    local = local_parities(encoding)
    for table in tables:
        found = coefficients(table.values, encoding, distinct)
        pattern = [([local[i] for i in index], float(found[tuple(index)])) for index in np.argwhere(found)]
        for row, weight in zip(table.variables.tolist(), table.weights.tolist(), strict=True):
            registers = [register(variable) for variable in row]
            for parts, value in pattern:
                parity = tuple(sorted([on[bit] for on, part in zip(registers, parts, strict=True) for bit in part]))
                polynomial[parity] = polynomial.get(parity, 0.0) + weight * value
                magnitude[parity] = magnitude.get(parity, 0.0) + abs(weight * value)
    return {parity: value for parity, value in polynomial.items() if abs(value) > _NOISE * magnitude[parity]}
