"""An objective's value at every solution, in a few passes however many tables it has.

Cut the variables into a left and a right half. A sum of tables is then a low-rank matrix over (left values, right
values), so one matrix product gives a whole block of it.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from qwoa_compile._blas import one_blas_thread
from qwoa_compile.ir.objective import Constraint, Term
from qwoa_compile.ir.spaces import Space
from qwoa_compile.ir.spaces.halves import halves
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Tally

_BLOCK = 2**16


@one_blas_thread()
def all_values(space: Space, terms: Sequence[Term]) -> np.ndarray:
    """The sum of weight-free `terms` at each rank."""
    matrix = _Matrix(space)
    values = np.zeros(space.size)
    for block in matrix.blocks():
        total = None
        for term in terms:
            value = block.sum(term.tables)
            for factor in term.factors:
                value *= factor.of(block.tally(factor.tally))
            total = value if total is None else np.add(total, value, out=total)
        if total is not None:
            block.write(values, total)
    return values


@one_blas_thread()
def all_valid(space: Space, constraints: Sequence[Constraint]) -> np.ndarray:
    """Whether the solution at each rank meets every constraint."""
    if not constraints:
        return np.broadcast_to(True, space.size)
    valid = np.empty(space.size, dtype=bool)
    for block in _Matrix(space).blocks():
        block.write(valid, reduce(np.logical_and, (each.holds(block.tally(each.tally)) for each in constraints)))
    return valid


class _Matrix:
    """A space's `Halves`, and the low-rank factors of each sum of tables on them."""

    def __init__(self, space: Space) -> None:
        self.left, self.right, self.groups, self.starts = halves(space.factors)
        self.cut = self.left.shape[1]
        self._factored: dict[tuple[Table, ...], tuple[np.ndarray, np.ndarray]] = {}

    def blocks(self) -> Iterator["_Block"]:
        for rows, columns in self.groups:
            step = max(1, _BLOCK // (columns.stop - columns.start))
            for start in range(0, len(rows), step):
                yield _Block(self, rows[start : start + step], columns, {})

    def factored(self, tables: tuple[Table, ...]) -> tuple[np.ndarray, np.ndarray]:
        """(U, V) such that the sum of `tables` is U[left half] @ V[:, right half]."""
        if tables not in self._factored:
            sides = (self.left, self.right)
            alone = [np.zeros(len(side)) for side in sides]
            crossing: dict[tuple[int, tuple[int, ...], tuple[int, ...]], np.ndarray] = {}
            for table in tables:
                on_right = table.variables >= self.cut
                local = table.variables - self.cut * on_right
                only_left = ~on_right.any(axis=1)
                only_right = on_right.all(axis=1) & ~only_left
                for total, side, rows in zip(alone, sides, (only_left, only_right), strict=True):
                    if rows.any():
                        total += Table(local[rows], table.weights[rows], table.values).evaluate(side)
                for row in np.flatnonzero(~only_left & ~only_right):
                    for key, part in self._pinned(table.values, local[row], on_right[row]):
                        crossing[key] = crossing.get(key, 0.0) + table.weights[row] * part
            pairs = [(alone[0], np.ones(len(self.right))), (np.ones(len(self.left)), alone[1])]
            for (pinned, variables, values), rest in crossing.items():
                matches = (sides[pinned][:, variables] == values).all(axis=1)
                pairs.append((rest, matches) if pinned else (matches, rest))
            lefts, rights = zip(*pairs, strict=True)
            self._factored[tables] = np.stack(lefts, axis=1), np.stack(rights)
        return self._factored[tables]

    def _pinned(
        self, values: np.ndarray, variables: np.ndarray, on_right: np.ndarray
    ) -> Iterator[tuple[tuple[int, tuple[int, ...], tuple[int, ...]], np.ndarray]]:
        """Pin a row's variables on the side that has fewer of them: ((side, variables, values), the rest's table)."""
        side = int(2 * on_right.sum() < len(on_right))
        pinned, free = np.flatnonzero(on_right == side), np.flatnonzero(on_right != side)
        pinned = pinned[np.argsort(variables[pinned])]
        shape = np.array(values.shape)
        slices = values.transpose(*pinned, *free).reshape(shape[pinned].prod(), -1)
        index = np.ravel_multi_index(tuple((self.right, self.left)[side][:, variables[free]].T), shape[free])
        names = tuple(variables[pinned].tolist())
        for joint, part in zip(np.ndindex(*shape[pinned]), slices, strict=True):
            if part.any():
                yield (side, names, joint), part[index]


class _Block(NamedTuple):
    """Some rows of one group."""

    matrix: _Matrix
    rows: np.ndarray
    columns: slice
    known: dict[Tally, np.ndarray]

    def write(self, whole: np.ndarray, part: np.ndarray) -> None:
        """Put the block's entries at their ranks."""
        rows = np.lib.stride_tricks.sliding_window_view(whole, part.shape[1], writeable=True)
        rows[self.matrix.starts[self.rows]] = part

    def sum(self, tables: tuple[Table, ...]) -> np.ndarray:
        left, right = self.matrix.factored(tables)
        return left[self.rows] @ right[:, self.columns]

    def tally(self, tally: Tally) -> np.ndarray:
        if tally not in self.known:
            total = self.sum(tally.tables).astype(np.int64)  # Exact: a tally has far fewer bits than a double.
            for weight, flag in tally.indicators:
                total += weight * (self.tally(flag.tally) > flag.threshold)
            self.known[tally] = total
        return self.known[tally]
