"""Phase polynomials as arrays, so that long ones are built and counted without a loop over their terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qwoa_compile.gates.elements.parities import Parity, Polynomial

NO_QUBIT = -1
NOISE = 1e-14
"""A coefficient this far below the numbers it was added up from is rounding error."""


@dataclass(frozen=True, eq=False)
class Series:
    """constant + Σ_t coefficients[t] · (the product of Z on supports[t]).

    A row of `supports` lists at least one qubit, ascending, after as many `NO_QUBIT` as fill it.
    """

    supports: np.ndarray
    coefficients: np.ndarray
    constant: float = 0.0

    @classmethod
    def of(cls, polynomial: Mapping[Parity, float]) -> "Series":
        terms = {parity: value for parity, value in polynomial.items() if parity}
        width = max(map(len, terms), default=1)
        rows = np.array([(NO_QUBIT,) * (width - len(parity)) + parity for parity in terms], dtype=np.int64)
        return cls(rows.reshape(-1, width), np.array(list(terms.values()), dtype=float), polynomial.get((), 0.0))

    @classmethod
    def summed(cls, parts: Iterable[tuple[np.ndarray, np.ndarray]]) -> "Series":
        """The sum of (supports, coefficients), whose rows may repeat, be empty, or list their qubits in any order."""
        parts = list(parts)
        width = max([1, *(supports.shape[1] for supports, _ in parts)])
        padded = [np.pad(rows, ((0, 0), (width - rows.shape[1], 0)), constant_values=NO_QUBIT) for rows, _ in parts]
        # A row for the constant leads, whether or not a part has one.
        rows = np.sort(np.concatenate([np.full((1, width), NO_QUBIT), *padded]), axis=1)
        values = np.concatenate([[0.0], *(coefficients for _, coefficients in parts)])
        base = int(rows.max()) + 2
        packable = base**width < 2**63
        order = np.argsort((rows + 1) @ base ** np.arange(width)[::-1]) if packable else np.lexsort(rows.T[::-1])
        rows, values = rows[order], values[order]
        starts = np.flatnonzero(np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)]))
        sums = np.add.reduceat(values, starts)
        sums[np.abs(sums) <= NOISE * np.add.reduceat(np.abs(values), starts)] = 0.0
        kept = np.flatnonzero(sums[1:]) + 1
        supports = rows[starts[kept]]
        longest = int((supports != NO_QUBIT).sum(axis=1).max(initial=1))
        return cls(supports[:, -longest:], sums[kept], float(sums[0]))

    def __len__(self) -> int:
        return len(self.coefficients)

    @cached_property
    def lengths(self) -> np.ndarray:
        """How many qubits each term has."""
        return sum((column != NO_QUBIT for column in self.supports.T), np.zeros(len(self), dtype=np.int64))

    @cached_property
    def qubits(self) -> list[int]:
        return np.flatnonzero(np.bincount(self.supports.ravel() + 1)[1:]).tolist()

    def parities(self) -> list[Parity]:
        return [tuple([qubit for qubit in row if qubit != NO_QUBIT]) for row in self.supports.tolist()]

    def polynomial(self) -> Polynomial:
        terms = dict(zip(self.parities(), self.coefficients.tolist(), strict=True))
        return {(): self.constant} | terms if self.constant else terms

    def take(self, terms: np.ndarray | slice) -> "Series":
        """Some of the terms, without the constant."""
        return Series(self.supports[terms], self.coefficients[terms])


def fan_out_depth(controls: np.ndarray) -> int:
    """The depth of CX gates from the qubits in `controls`, a row at a time, where each column has its own target.

    In one row only gates that share a control wait for each other.
    """
    rows, columns = np.nonzero(controls != NO_QUBIT)
    if not len(rows):
        return 0
    base = int(controls.max()) + 1
    keys, uses = np.unique(rows * base + controls[rows, columns], return_counts=True)
    return int(np.maximum.reduceat(uses, np.flatnonzero(np.diff(keys // base, prepend=-1))).sum())
