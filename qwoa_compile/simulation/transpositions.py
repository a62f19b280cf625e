"""The walk on the transposition graph.

A = Σ_m X_m, where X_m swaps variable n−m with each later one. These commute, and X_m has integer eigenvalues from
1−m to m−1, so exp(−itA) is a product of short polynomials, one in each X_m. After a Walsh transform along each orbit
(see `orbits`), a swap moves eight amplitudes together and only changes their signs, which suits vector instructions.
"""

import math
from functools import cache

import numpy as np

from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.simulation.arrays import aligned_empty
from qwoa_compile.simulation.lanes import add, load_eight, part_products, store, times
from qwoa_compile.simulation.orbits import LANES, ranks_by_place, swap_tables
from qwoa_compile.simulation.phases import CompiledPhases
from qwoa_compile.simulation.threads import in_pieces, kernel

# The error allowed in each polynomial.
_TOLERANCE = {np.complex64: 1e-7, np.complex128: 1e-13}
# X_m keeps within runs of m! ranks. Runs shorter than this factorial are taken together.
_SHORTEST_RUN = 6


@cache
def _basis(radius: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """X's eigenvalues, orthonormal polynomials of rising degree on them, and those in Chebyshev terms of X/radius."""
    points = np.arange(-radius, radius + 1)
    points = points[points != 0] if radius <= 2 else points
    orthonormal, triangle = np.linalg.qr(np.polynomial.chebyshev.chebvander(points / radius, len(points) - 1))
    return points, orthonormal, np.linalg.inv(triangle)


def _recurrence(radius: int, t: float, tolerance: float) -> np.ndarray:
    """The weights for `_steps` that sum the shortest Chebyshev series equal to exp(−itX) on X's eigenvalues."""
    points, orthonormal, to_chebyshev = _basis(radius)
    parts = np.exp(-1j * t * points) @ orthonormal
    steps = max(1, np.flatnonzero(np.abs(parts) > tolerance)[-1])
    highest, *series = (to_chebyshev[: steps + 1, : steps + 1] @ parts[: steps + 1])[::-1]
    weights = np.array([(2 / radius, coefficient, -1) for coefficient in series])
    weights[-1, 0] /= 2
    # Clenshaw's recurrence starts from highest · x, which is folded into the two steps that would read it.
    weights[0, 0] *= highest
    weights[1:2, 1] -= highest
    weights[:2, 2] = 0
    return weights


@kernel
def _transform(
    start: int, stop: int, state: np.ndarray, modes: np.ndarray, ranks: np.ndarray, walsh: np.ndarray, back: bool
) -> float:
    """Fill `modes` from the state, or go `back`, which spoils `modes`."""
    for first in range(start * LANES, stop * LANES, LANES):
        total = times(load_eight(walsh, 0), modes[first] if back else state[ranks[first]])
        for lane in range(1, LANES):
            amplitude = modes[first + lane] if back else state[ranks[first + lane]]
            total = add(total, times(load_eight(walsh, lane * LANES), amplitude))
        store(modes, first, times(total, 1 / LANES) if back else total)
        if back:
            for place in range(first, first + LANES):
                state[ranks[place]] = modes[place]
    return 0.0


@kernel
def _steps(
    start: int,
    stop: int,
    runs: np.ndarray,
    table: np.ndarray,
    signs: np.ndarray,
    vectors: tuple[np.ndarray, np.ndarray, np.ndarray],
    weights: np.ndarray,
    first_step: int,
    end_step: int,
) -> float:
    """With `vectors` = (even, odd, x), step i sets even or odd to w₀ · X·previous + w₁ · x + w₂ · itself.

    w is weights[i], and step 0 takes x as its previous vector. A run of orbits takes all its steps while in cache.
    """
    for run in range(start, stop):
        for step in range(first_step, end_step):
            out, previous, given = vectors[step % 2], vectors[1 - step % 2 if step else 2], vectors[2]
            of_previous, of_given, of_out = weights[step, 0], weights[step, 1], weights[step, 2]
            for orbit in range(runs[run], runs[run + 1]):
                first = orbit * LANES
                total = add(times(load_eight(given, first), of_given), times(load_eight(out, first), of_out))
                moved = times(load_eight(signs, 0), 0)
                for other in range(table.shape[1]):
                    place = table[np.uintp(orbit), other]  # Unsigned, to spare numba its test for a negative index.
                    lane = place & (LANES - 1)
                    sign = load_eight(signs, lane * LANES)
                    moved = add(moved, part_products(load_eight(previous, place - lane), sign))
                store(out, first, add(times(moved, of_previous), total))
    return 0.0


class TranspositionEngine(CompiledPhases):
    """The `Engine` for permutations of 6 or more."""

    shift = 0.0

    def __init__(self, space: Permutations, dtype: type) -> None:
        super().__init__(dtype)
        self._tolerance = _TOLERANCE[dtype]
        self._ranks = ranks_by_place(space.n)
        self._tables = swap_tables(space.n, self._ranks)
        lengths = [math.factorial(min(max(m, _SHORTEST_RUN), space.n - 1)) for m in range(2, space.n + 1)]
        self._runs = [np.searchsorted(self._ranks[::LANES], np.arange(0, space.size + 1, size)) for size in lengths]
        self._walsh, self._signs = aligned_empty(LANES**2, dtype), aligned_empty(LANES**2, dtype)
        self._walsh[:] = [(-1) ** (row & lane).bit_count() for row, lane in np.ndindex(LANES, LANES)]
        self._signs[:] = self._walsh * (1 + 1j)
        self._spare = [aligned_empty(space.size, dtype) for _ in range(2)]
        self._spare[1].fill(0)

    def walk(self, state: np.ndarray, t: float) -> None:
        current, even, odd = *self._spare, state
        self._transform(state, current, back=False)
        for table, runs in zip(self._tables, self._runs, strict=True):
            weights = _recurrence(table.shape[1], t, self._tolerance)
            self._apply(table, runs, (even, odd, current), weights)
            current, even, odd = (even, odd, current) if len(weights) % 2 else (odd, even, current)
        if current is state:
            even[:] = current
            current = even
        self._transform(state, current, back=True)

    def unwalk(self, state: np.ndarray, costate: np.ndarray, t: float) -> float:
        modes, moved = self._spare
        self._transform(state, modes, back=False)
        for place, (table, runs) in enumerate(zip(self._tables, self._runs, strict=True)):
            self._apply(table, runs, (moved, moved, modes), np.array([(1, 0, place > 0)]))
        self._transform(costate, modes, back=False)
        overlap = np.einsum("i,i->", modes.real, moved.imag, dtype=float)
        overlap -= np.einsum("i,i->", modes.imag, moved.real, dtype=float)
        self.walk(state, -t)
        self.walk(costate, -t)
        return float(overlap) / LANES

    def _transform(self, state: np.ndarray, modes: np.ndarray, back: bool) -> None:
        in_pieces(_transform, len(state) // LANES, len(state), state, modes, self._ranks, self._walsh, back)

    def _apply(self, table: np.ndarray, runs: np.ndarray, vectors: tuple[np.ndarray, ...], weights: np.ndarray) -> None:
        arguments = (runs, table, self._signs, vectors, weights.astype(self._signs.dtype))
        # Only the last X leaves its runs, so its threads must meet after each step.
        stride = 1 if table is self._tables[-1] else len(weights)
        for step in range(0, len(weights), stride):
            in_pieces(_steps, len(runs) - 1, len(self._ranks) * stride, *arguments, step, step + stride)
