"""Finding the constraints that a space can keep by construction."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from qwoa_compile.ir.spaces import Arrangements, Integers, Permutations, Space, Subsets
from qwoa_compile.limits import MAX_VALUES
from qwoa_compile.problems.models.rows import ExactRow


class BitSum(NamedTuple):
    """The constraint low ≤ Σ bits ≤ high."""

    row: int
    bits: frozenset[int]
    low: int
    high: int

    @property
    def is_choice(self) -> bool:
        return self.low == self.high == 1 and len(self.bits) <= MAX_VALUES


class Structure(NamedTuple):
    """Some of a model's bits, as a space in which some of its rows always hold."""

    space: Space
    bits: Sequence[Sequence[int | None]]
    """For each of the space's variables and each value, the bit that is 1 just then, if there is one."""
    rows: Sequence[int]
    wording: str
    absent: Sequence[tuple[int, int]] = ()
    """The pairs (variable, value) that the space has and the model does not, which a penalty must rule out."""

    def members(self) -> set[int]:
        return {bit for values in self.bits for bit in values if bit is not None}

    def saving(self) -> float:
        """By how many factors of two it shrinks the space."""
        return len(self.members()) - math.log2(self.space.size)


def find_structures(rows: Mapping[int, ExactRow], sizes: Mapping[int, int]) -> list[Structure]:
    """Structures with no bit in common, taken greatest saving first. Each variable runs from 0 to its size − 1."""
    sums = [found for place, row in rows.items() if (found := _bit_sum(place, row, sizes))]
    candidates = [
        *_grids(sums),
        *_squares_with_gaps(sums),
        *(_single(each) for each in sums if 0 < each.low == each.high < len(each.bits)),
    ]
    chosen, taken = [], set[int]()
    for structure in sorted(candidates, key=Structure.saving, reverse=True):
        if taken.isdisjoint(structure.members()):
            chosen.append(structure)
            taken |= structure.members()
    # A row is often stated twice, or again as an inequality.
    by_row, by_bits = {each.row: each for each in sums}, defaultdict(list)
    for each in sums:
        by_bits[each.bits].append(each)
    for place, structure in enumerate(chosen):
        kept = [by_row[row] for row in structure.rows]
        implied = [s.row for each in kept for s in by_bits[each.bits] if s.low <= each.high <= s.high]
        chosen[place] = structure._replace(rows=sorted({*implied}))
    return chosen


def _bit_sum(place: int, row: ExactRow, sizes: Mapping[int, int]) -> BitSum | None:
    if len(row.terms) < 2 or not row.is_linear or len(coefficients := set(row.terms.values())) > 1:
        return None
    bits = frozenset(variable for (variable,) in row.terms)
    if any(sizes[bit] != 2 for bit in bits):
        return None
    low, high = row.divided(coefficients.pop()).whole_bounds()
    low, high = max(low, 0), min(high, len(bits))
    return BitSum(place, bits, int(low), int(high)) if low <= high else None


def _single(each: BitSum) -> Structure:
    bits, n = sorted(each.bits), len(each.bits)
    if each.is_choice:
        return Structure(Integers(1, n), [bits], [each.row], f"one variable of {n} values")
    return Structure(Subsets(n, each.high), [[None, bit] for bit in bits], [each.row], f"a subset, {each.high} of {n}")


def _grids(sums: Sequence[BitSum]) -> Iterator[Structure]:
    """Rectangles of bits with one 1 in each row and a fixed number in each column: permutations, or arrangements."""
    holding = defaultdict(list)
    for each in sums:
        for bit in each.bits:
            holding[bit].append(each)
    used: set[int] = set()
    for first in sums:
        if first.is_choice and first.row not in used and (grid := _grid_from(first, holding)):
            used.update(grid.rows)
            yield grid


def _grid_from(first: BitSum, holding: Mapping[int, list[BitSum]]) -> Structure | None:
    """A column through the first row leads to a second row. The columns are then the sums that cross both."""
    for column in holding[min(first.bits)]:
        if not _cross(first, column):
            continue
        for second in holding[min(column.bits - first.bits)]:
            if not _is_parallel(first, second):
                continue
            columns = [
                next((c for c in holding[bit] if _is_like(column, c) and _cross(first, c) and _cross(second, c)), None)
                for bit in sorted(first.bits)
            ]
            if all(columns) and (grid := _grid_of([each for each in columns if each], holding)):
                return grid
    return None


def _grid_of(columns: Sequence[BitSum], holding: Mapping[int, list[BitSum]]) -> Structure | None:
    value_of = {bit: value for value, column in enumerate(columns) for bit in column.bits}
    n, k, counts = len(columns[0].bits), len(columns), [column.high for column in columns]
    # The n rows hold n ones. If the columns allow no more than that, each is at its upper bound.
    if len(value_of) != n * k or sum(counts) != n:
        return None
    rows, left = [], set(value_of)
    for bit in sorted(columns[0].bits):
        fitting = (r for r in holding[bit] if r.is_choice and len(r.bits) == k and r.bits <= left)
        if (row := next((r for r in fitting if len({value_of[b] for b in r.bits}) == k), None)) is None:
            return None
        rows.append(row)
        left -= row.bits
    bits, kept = [sorted(row.bits, key=value_of.__getitem__) for row in rows], [each.row for each in (*rows, *columns)]
    if set(counts) == {1}:
        return Structure(Permutations(n), bits, kept, f"a permutation of {n}")
    return Structure(Arrangements(counts), bits, kept, f"an arrangement in groups of {', '.join(map(str, counts))}")


def _squares_with_gaps(sums: Sequence[BitSum]) -> Iterator[Structure]:
    """Assignments that lack some cells, such as the diagonal, where a permutation is still the smaller space."""
    choices = {each.bits: each for each in sums if each.is_choice}.values()
    holding = defaultdict(list)
    for each in choices:
        for bit in each.bits:
            holding[bit].append(each)
    # Rows and columns are vertices, and a bit joins the two that hold it.
    joins = [(*pair, {"bit": bit}) for bit, pair in holding.items() if len(pair) == 2]
    if not joins:
        return
    import networkx as nx

    graph = nx.Graph(joins)
    for members in nx.connected_components(graph):
        square = graph.subgraph(members)
        if any(square.degree[each] != len(each.bits) for each in members) or not nx.is_bipartite(square):
            continue
        sides = (sorted(side, key=lambda each: each.row) for side in nx.bipartite.sets(square))
        rows, columns = sorted(sides, key=lambda side: side[0].row)
        n, apart = len(rows), min(math.prod(len(each.bits) for each in side) for side in (rows, columns))
        if n != len(columns) or n > MAX_VALUES or square.number_of_edges() == n * n or math.factorial(n) >= apart:
            continue
        bits = [[square[row].get(column, {}).get("bit") for column in columns] for row in rows]
        absent = [(i, j) for i in range(n) for j in range(n) if bits[i][j] is None]
        wording = f"a permutation of {n}, with a penalty on the cells that it lacks ({len(absent):,})"
        yield Structure(Permutations(n), bits, [each.row for each in members], wording, absent)


def _cross(row: BitSum, column: BitSum) -> bool:
    return len(row.bits & column.bits) == 1


def _is_like(first: BitSum, second: BitSum) -> bool:
    return len(first.bits) == len(second.bits)


def _is_parallel(first: BitSum, second: BitSum) -> bool:
    return second.is_choice and _is_like(first, second) and first.bits.isdisjoint(second.bits)
