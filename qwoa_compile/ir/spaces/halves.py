"""A space as a matrix with rows of unequal length, so that a sum of tables on it is a few matrix products."""

import math
from typing import NamedTuple

import numpy as np

from qwoa_compile.ir.spaces.factors import Multiset, Variables
from qwoa_compile.limits import check_memory

MANY_CELLS = 2**24
# The values, and their copies and products on the way to a sum of tables.
_BYTES_A_CELL = 40
# Smaller spaces are evaluated faster whole than in halves.
_MIN_SIZE_TO_CUT = 2**7


class Group(NamedTuple):
    """Rows that leave the same values unused, and so go on in the same ways."""

    rows: np.ndarray
    columns: slice


class Halves(NamedTuple):
    """The rows fix the first variables and the columns fix the rest. Row after row is the order of ranks."""

    left: np.ndarray
    """The first variables' values in each row."""
    right: np.ndarray
    """The other variables' values in each column, for one group after another."""
    groups: list[Group]
    starts: np.ndarray
    """The rank at which each row starts."""


def halves(factors: tuple[Variables | Multiset, ...]) -> Halves:
    """Cut the product of `factors` where there are about as many rows as columns."""
    cells, cut = _best_cut(factors)
    if cells > MANY_CELLS:
        check_memory(_BYTES_A_CELL * cells, "Listing solutions of so many variables", "Use a smaller instance.")
    left, tails, right, group = _empty_row(), [_empty_row()], _empty_row(), np.zeros(1, dtype=np.int64)
    for factor in factors:
        start, stop = factor.variables.start, factor.variables.stop
        if isinstance(factor, Multiset) and start < cut < stop:
            heads, unused = _beginnings(factor.counts, cut - start)
            kinds, which = np.unique(unused, axis=0, return_inverse=True)
            tails = [_beginnings(tuple(counts), stop - cut)[0] for counts in kinds]
            left, group = _joined(left, heads), np.tile(which.ravel(), len(left))
        else:
            left = _joined(left, _whole(factor, max(0, min(stop, cut) - start)))
            right = _joined(right, _whole(factor, max(0, stop - max(start, cut))))
    tails, group = [_joined(tail, right) for tail in tails], np.broadcast_to(group, len(left))
    widths = np.array([len(tail) for tail in tails])
    members = np.split(np.argsort(group, kind="stable"), np.bincount(group).cumsum()[:-1])
    groups = [Group(rows, slice(end - w, end)) for rows, w, end in zip(members, widths, widths.cumsum(), strict=True)]
    return Halves(left, np.concatenate(tails), groups, widths[group].cumsum() - widths[group])


def cells_in_halves(factors: tuple[Variables | Multiset, ...]) -> int:
    """About how many values the halves hold. For a few ones among many bits, this is far more than the solutions."""
    return _best_cut(factors)[0]


def _best_cut(factors: tuple[Variables | Multiset, ...]) -> tuple[int, int]:
    """The cells in the halves with the fewest rows and columns together, and how many variables are on their left."""
    whole, before = math.prod(factor.size for factor in factors), 1
    costs = [(1 + whole, 0)]
    for factor in factors if whole >= _MIN_SIZE_TO_CUT else ():
        length, after = len(factor.variables), whole // (before * factor.size)
        ways = _beginning_counts(factor)
        costs += [(before * ways[m] + ways[length - m] * after, factor.variables.start + m) for m in range(length + 1)]
        before *= factor.size
    lines, cut = min(costs)
    return lines * factors[-1].variables.stop // 2, cut


def _beginning_counts(factor: Variables | Multiset) -> list[int]:
    """How many joint values 0, 1, 2, … of a factor's variables take."""
    if isinstance(factor, Variables):
        return [factor.k**length for length in range(len(factor.variables) + 1)]
    ways = [1]
    for count in sorted(factor.counts):
        # A beginning of length m gives j of its places to the new value.
        uses = [range(max(0, m + 1 - len(ways)), min(m, count) + 1) for m in range(len(ways) + count)]
        ways = [sum(math.comb(m, j) * ways[m - j] for j in options) for m, options in enumerate(uses)]
    return ways


def _beginnings(counts: tuple[int, ...], length: int) -> tuple[np.ndarray, np.ndarray]:
    """The first `length` entries of a multiset's arrangements in lexicographic order, and what each leaves unused."""
    unused, steps = np.array([counts]), []
    for _ in range(length):
        parents, values = np.nonzero(unused)
        unused = unused[parents]
        unused[np.arange(len(values)), values] -= 1
        steps.append((parents, values))
    columns, ancestors = np.empty((length, len(unused)), dtype=np.int64), np.arange(len(unused))
    for column, (parents, values) in zip(columns[::-1], steps[::-1], strict=True):
        column[:], ancestors = values[ancestors], parents[ancestors]
    return columns.T, unused


def _whole(factor: Variables | Multiset, length: int) -> np.ndarray:
    """Every joint value of `length` of a factor's variables."""
    if isinstance(factor, Multiset):
        return _beginnings(factor.counts, length)[0]
    return np.asarray(np.arange(factor.k**length)[:, None] // factor.k ** np.arange(length)[::-1] % factor.k)


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each row of `first` followed by each row of `second`."""
    return np.hstack([np.repeat(first, len(second), axis=0), np.tile(second, (len(first), 1))])


def _empty_row() -> np.ndarray:
    return np.empty((1, 0), dtype=np.int64)
