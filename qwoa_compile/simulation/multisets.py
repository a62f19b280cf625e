"""The walk on the arrangements of any multiset, as a Chebyshev series.

For two values, let D turn one copy of the rarer into the commoner, in every way. DᵀD then makes each swap of the two,
and stays put once for each copy. So A + shift = Σ DᵀD over pairs of values, which takes far fewer look-ups than
listing every neighbour.
"""

import itertools
import math

import numpy as np

from qwoa_compile.ir.spaces import Arrangements
from qwoa_compile.simulation.lanes import add, load_one, store
from qwoa_compile.simulation.phases import CompiledPhases
from qwoa_compile.simulation.threads import in_pieces, inlined, kernel

# The error allowed in the series.
_TOLERANCE = {np.complex64: 1e-7, np.complex128: 1e-14}

Counts = tuple[int, ...]


def _changed(counts: Counts, value: int, change: int) -> Counts:
    return (*counts[:value], counts[value] + change, *counts[value + 1 :])


def _lowering_tables(counts: Counts) -> list[np.ndarray]:
    """D for each pair of values: row x lists the ranks that arrangement x reaches, among those of the new counts.

    The arrangements that start with each value come in turn, so a table is made of those of one entry fewer.
    """
    parts = sorted(itertools.product(*(range(count + 1) for count in counts)), key=sum)
    sizes = {parts[0]: 1}
    for part in parts[1:]:
        sizes[part] = sum(sizes[_changed(part, value, -1)] for value, count in enumerate(part) if count)
    found = []
    for rare, common in itertools.combinations(sorted(range(len(counts)), key=counts.__getitem__), 2):
        tables: dict[Counts, np.ndarray] = {}
        for total, level in itertools.groupby((part for part in parts if part[rare]), sum):
            smaller, tables = tables, {}
            for part in level:
                table = tables[part] = np.empty((sizes[part], part[rare]), dtype=np.uint32)
                lowered, size = _changed(_changed(part, rare, -1), common, 1), sizes[part] * part[rare]
                starts = [
                    size * before // ((part[common] + 1) * total) for before in itertools.accumulate((0, *lowered))
                ]
                row = 0
                for value in filter(part.__getitem__, range(len(part))):
                    rest = _changed(part, value, -1)
                    rows = table[row : (row := row + sizes[rest])]
                    if rest[rare]:
                        np.add(smaller[rest], starts[value], out=rows[:, : rest[rare]])
                    if value == rare:
                        rows[:, -1] = np.arange(starts[common], starts[common] + len(rows))
        found.append(tables[counts])
    return found


@inlined
def _add_moves(
    given: np.ndarray, out: np.ndarray, lowered: np.ndarray, table: np.ndarray, widths: np.ndarray, weight: float
) -> None:
    """out += weight · Σ DᵀD · given. `table` holds each D in turn, with `widths` entries in a row."""
    start = np.uintp(0)
    for columns in widths:
        lowered[:] = 0
        width, place = np.uintp(columns), start
        for rank in range(len(given)):
            amplitude = load_one(given, rank)
            for entry in range(place, place + width):
                store(lowered, table[entry], add(load_one(lowered, table[entry]), amplitude))
            place += width
        parts = lowered.view(given.real.dtype)
        for part in range(len(parts)):
            parts[part] *= weight
        for rank in range(len(given)):
            total = load_one(out, rank)
            for entry in range(start, start + width):
                total = add(total, load_one(lowered, table[entry]))
            store(out, rank, total)
            start += width


@kernel
def _series(
    start: int,
    stop: int,
    states: np.ndarray,
    table: np.ndarray,
    widths: np.ndarray,
    radius: float,
    coefficients: np.ndarray,
) -> float:
    """Replace rows `start` to `stop` by Σ_i coefficients[i] · T_i((A + shift)/radius − 1) of them."""
    size = states.shape[1]
    older, newer, lowered = np.empty(size, states.dtype), np.empty(size, states.dtype), np.empty(size, states.dtype)
    for row in range(start, stop):
        state = states[row]
        for rank in range(size):
            newer[rank], older[rank] = state[rank], -state[rank]
            state[rank] *= coefficients[0]
        for degree in range(1, len(coefficients)):
            _add_moves(newer, older, lowered, table, widths, min(degree, 2) / radius)
            for rank in range(size):
                latest = older[rank]
                state[rank] += coefficients[degree] * latest
                newer[rank] = -newer[rank] - latest - latest  # T_(i+1), less the moves that the next step adds.
            older, newer = newer, older
    return 0.0


class MultisetEngine(CompiledPhases):
    """The `Engine` for arrangements with no count of 0. It walks any number of states that lie end to end."""

    def __init__(self, space: Arrangements, dtype: type) -> None:
        super().__init__(dtype)
        tables = _lowering_tables(space.counts)
        self._widths = np.array([table.shape[1] for table in tables])
        self._table = np.concatenate([table.ravel() for table in tables])
        self.shift = float(self._widths.sum())
        self._size, self._radius, self._tolerance = space.size, (space.degree + self.shift) / 2, _TOLERANCE[dtype]

    def walk(self, state: np.ndarray, t: float) -> None:
        from scipy.special import jv

        # The eigenvalues are integers, so the walk has the period 2π. Jacobi and Anger's expansion gives the series.
        turn = math.remainder(t, math.tau) * self._radius
        degrees = np.arange(int(1.5 * abs(turn)) + 40)
        series = np.exp(-1j * turn) * np.where(degrees, 2, 1) * (-1j) ** (degrees % 4) * jv(degrees, turn)
        self._apply(state, series[: np.flatnonzero(np.abs(series) > self._tolerance)[-1] + 1])

    def unwalk(self, state: np.ndarray, costate: np.ndarray, t: float) -> float:
        moved = state.copy()
        self._apply(moved, np.full(2, self._radius))
        overlap = np.einsum("i,i->", costate.real, moved.imag, dtype=float)
        overlap -= np.einsum("i,i->", costate.imag, moved.real, dtype=float)
        del moved
        self.walk(state, -t)
        self.walk(costate, -t)
        return float(overlap)

    def _apply(self, state: np.ndarray, series: np.ndarray) -> None:
        rows = state.reshape(-1, self._size)
        in_pieces(
            _series, len(rows), len(state), rows, self._table, self._widths, self._radius, series.astype(state.dtype)
        )
