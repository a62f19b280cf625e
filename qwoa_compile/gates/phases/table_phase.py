"""The phase of a sum of tables."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts, staggered
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op, place
from qwoa_compile.gates.elements.parities import Parities, Polynomial, in_rounds
from qwoa_compile.gates.phases.dense_tables import DenseTable
from qwoa_compile.gates.phases.expansion import coefficients, expand_tables, local_parities
from qwoa_compile.ir.spaces import Multiset, Space
from qwoa_compile.ir.tables import Table

# Past this many terms, listing a sparse table's parities would make counting slow.
_MAX_SPARSE_TERMS = 200_000


@dataclass(frozen=True)
class TablePhase(Block):
    """exp(−i a Σ tables) on all the registers, for the step's one parameter a.

    Tables of bits, and others with few nonzero parities, are applied parity by parity. The rest are `DenseTable`s,
    one for each set of variables, whose counts do not depend on the values.
    """

    space: Space
    encoding: Encoding
    tables: tuple[Table, ...]

    @property
    def width(self) -> int:
        return self.space.n * self.encoding.width

    def polynomial(self) -> Polynomial:
        """The same phase, without its constant, for passes that synthesise it anew."""
        factor, *others = self.space.factors
        distinct = not others and isinstance(factor, Multiset) and max(factor.counts) == 1
        found = expand_tables(self.tables, self.encoding, self.encoding.register, distinct)
        return {parity: value for parity, value in found.items() if parity}

    def ops(self) -> list[Op]:
        pending: dict[tuple[int, ...], np.ndarray | float] = defaultdict(float)
        for table in self._dense:
            for row, weight in zip(table.variables, table.weights, strict=True):
                pending[tuple(sorted(row.tolist()))] += weight * table.values.transpose(np.argsort(row))
        ops = self._sparse.ops()
        for support in self._supports:
            gates, left = DenseTable(self.encoding, len(support)).ops(np.asarray(pending.pop(support)))
            ops += place(gates, [q for variable in support for q in self.encoding.register(variable)])
            for axis in range(len(support)):
                without = left.take([0], axis)
                pending[support[:axis] + support[axis + 1 :]] += without.squeeze(axis)
                left = left - without
        return ops

    def counts(self) -> Counts:
        each = {size: DenseTable(self.encoding, size).counts() for size in set(map(len, self._supports))}
        return self._sparse.counts() + staggered((support, each[len(support)]) for support in self._supports)

    @cached_property
    def _dense(self) -> tuple[Table, ...]:
        return tuple(table for table in self.tables if self._is_dense(table))

    @cached_property
    def _sparse(self) -> Parities:
        dense = set(self._dense)
        tables = [table for table in self.tables if table not in dense]
        return Parities.of(expand_tables(tables, self.encoding, self.encoding.register))

    @cached_property
    def _supports(self) -> list[tuple[int, ...]]:
        """Each set of variables with a dense table, and its subsets, largest first."""
        by_size: dict[int, set[tuple[int, ...]]] = defaultdict(set)
        for table in self._dense:
            by_size[table.arity].update(map(tuple, np.sort(table.variables, axis=1).tolist()))
        supports = []
        for size in range(max(by_size, default=0), 0, -1):
            supports += in_rounds(by_size[size])
            by_size[size - 1].update(part for support in by_size[size] for part in combinations(support, size - 1))
        return supports

    def _is_dense(self, table: Table) -> bool:
        k = self.encoding.k
        if k <= 2 or not table.arity:
            return False
        joint = np.argwhere(coefficients(table.values, self.encoding)[(slice(1, None),) * table.arity])
        if 2 * len(joint) >= (k - 1) ** table.arity or len(joint) * len(table.weights) > _MAX_SPARSE_TERMS:
            return True
        qubits = np.array([len(parity) for parity in local_parities(self.encoding)[1:]])[joint].sum(axis=1)
        return bool(2 * (qubits - 1).sum() > DenseTable(self.encoding, table.arity).counts().two_qubit)
