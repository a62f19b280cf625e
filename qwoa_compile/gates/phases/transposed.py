"""The phase of tables on a permutation, applied to its inverse."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.ops import Op, place
from qwoa_compile.gates.phases.table_phase import TablePhase
from qwoa_compile.ir.tables import Table

_MAX_PAIR_TABLES = 8
"""Each table on pairs becomes up to n² rows."""


@dataclass(frozen=True)
class TransposedPhase(TablePhase):
    """The same phase where the space is the permutations, in one-hot, and tables have up to two variables.

    The columns of the one-hot matrix are the registers of the inverse y, and Σ_ij F_ij D[x_i, x_j] is
    Σ_ml D_ml F[y_m, y_l]. So the sparser of the two matrices can be the list of pairs.
    """

    @cached_property
    def _inverse(self) -> TablePhase:
        tables = (_of_inverse(table, self.space.n) for table in self.tables if table.arity)
        return TablePhase(self.space, self.encoding, tuple(table for table in tables if not table.is_zero))

    @property
    def has_fewer_pairs(self) -> bool:
        on_pairs = [table for table in self.tables if table.arity > 1]
        if not 0 < len(on_pairs) <= _MAX_PAIR_TABLES or any(table.arity > 2 for table in on_pairs):
            return False
        return _pairs(self._inverse) < _pairs(self)

    def ops(self) -> list[Op]:
        return place(self._inverse.ops(), np.arange(self.width).reshape(self.space.n, -1).T.ravel().tolist())

    def counts(self) -> Counts:
        return self._inverse.counts()


def _pairs(phase: TablePhase) -> int:
    joined = np.zeros((phase.space.n,) * 2, dtype=bool)
    for table in phase.tables:
        if table.arity == 2:
            joined[tuple(table.variables.T)] = True
    return int(np.count_nonzero(joined | joined.T))


def _of_inverse(table: Table, n: int) -> Table:
    """The same function of the inverse permutation, up to a constant."""
    weights = np.zeros(table.values.shape)
    np.add.at(weights, tuple(table.variables.T), table.weights)
    if table.arity == 1:
        return Table.each(table.values, weights)
    pairs = np.argwhere(~np.eye(n, dtype=bool))
    values = table.values[tuple(pairs.T)]
    entries, times = np.unique(values, return_counts=True)
    # Subtracting the commonest value changes the sum by a constant. A symmetric matrix has every value twice.
    return Table(pairs, values - (entries[times.argmax()] if times.max() > 2 else 0), weights)
