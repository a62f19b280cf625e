"""Where swapping two variables takes each rank, from tables about the square root of the space in size.

In `Halves` a rank is where its row starts plus its place in the row. A swap changes the row by the value that it brings
in from the column, and the place by the value that it brings in from the row.
"""

from typing import NamedTuple

import numpy as np

from qwoa_compile.ir.spaces import Space
from qwoa_compile.ir.spaces.halves import halves


class Side(NamedTuple):
    """What a swap does to each row, or to each column."""

    gives: np.ndarray
    """The value that each sends to the other side, or 0 if the swap does not cross."""
    becomes: np.ndarray
    """Entry [value received, row or column] is its share of the new rank."""


class _Half:
    """The rows or the columns, each with its share of a rank."""

    def __init__(self, values: np.ndarray, shares: np.ndarray, sizes: tuple[int, ...]) -> None:
        self._values, self._shares, self._sizes = np.array(values, dtype=np.uint16, order="C"), shares, sizes
        self._known: dict[tuple[int, ...], Side] = {(): Side(np.zeros(len(shares), dtype=np.int64), shares[None])}
        if sizes:
            self._order = np.argsort(_keys(self._values))
            self._sorted = _keys(self._values)[self._order]

    def side(self, variables: tuple[int, ...]) -> Side:
        """For a swap of which `variables`, none, one or both, lie in this half."""
        if variables not in self._known:
            changed = self._values.copy()
            if len(variables) == 2:
                changed[:, variables] = changed[:, variables[::-1]]
                self._known[variables] = Side(self._known[()].gives, self._shares_of(changed)[None])
            else:
                becomes = np.empty((self._sizes[variables[0]], len(changed)), dtype=np.int64)
                for value, shares in enumerate(becomes):
                    changed[:, variables] = value
                    shares[:] = self._shares_of(changed)
                self._known[variables] = Side(self._values[:, variables[0]].astype(np.int64), becomes)
        return self._known[variables]

    def _shares_of(self, values: np.ndarray) -> np.ndarray:
        """Values that no solution holds get any share, as no swap leads to them."""
        return np.asarray(self._shares[self._order.take(np.searchsorted(self._sorted, _keys(values)), mode="clip")])


def _keys(values: np.ndarray) -> np.ndarray:
    return values.view(f"V{values.shape[1] * values.itemsize}").ravel()


class SwapTables:
    """The swaps within a space's multisets.

    Attributes:
        starts: The rank at which each row starts, and then the size of the space.
        columns: The first column of each row.
    """

    def __init__(self, space: Space) -> None:
        left, right, groups, starts = halves(space.factors)
        self.starts, self.columns = np.append(starts, space.size), np.empty_like(starts)
        for rows, columns in groups:
            self.columns[rows] = columns.start
        places = np.concatenate([np.arange(columns.stop - columns.start) for _, columns in groups])
        self._cut = cut = left.shape[1]
        self._left, self._right = _Half(left, starts, space.sizes[:cut]), _Half(right, places, space.sizes[cut:])

    def sides(self, first: int, second: int) -> tuple[Side, Side]:
        """What swapping two variables does to the rows, and to the columns."""
        left = tuple(variable for variable in (first, second) if variable < self._cut)
        right = tuple(variable - self._cut for variable in (first, second) if variable >= self._cut)
        return self._left.side(left), self._right.side(right)

    def targets(self, first: int, second: int) -> np.ndarray:
        """The rank that the swap takes each rank to."""
        rows, columns = self.sides(first, second)
        row = np.repeat(np.arange(len(self.columns)), np.diff(self.starts))
        column = np.arange(len(row)) + (self.columns - self.starts[:-1])[row]
        return np.asarray(rows.becomes[columns.gives[column], row] + columns.becomes[rows.gives[row], column])
