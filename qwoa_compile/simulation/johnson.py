"""The walk on the subsets of a fixed size, through a fast transform to its eigenbasis.

Take each bit as a spin ½, with 0 for up. Σ SWAP is then the total spin S² up to constants, so it is diagonal once the
spins have been coupled, one at a time from the last. The solutions that share their first bits form a *block* of m
bits with j ones, which is its two blocks of m − 1 bits end to end. A coupled block lists its states by r = m/2 − S, of
which there are C(m, r) − C(m, r − 1) whatever j is. So adding a bit turns whole runs of amplitudes into others, by one
pair of Clebsch–Gordan coefficients for each r, and the transform takes n passes over the state.
"""

import math

import numpy as np

from qwoa_compile.ir.spaces import Subsets
from qwoa_compile.simulation.phases import CompiledPhases
from qwoa_compile.simulation.threads import in_pieces, inlined, kernel

# A run takes `length` amplitudes at `zero` and at `one` to `higher` and `lower`, the two total spins, in the other
# buffer. Where `one` is negative it only copies.
_RUN = np.dtype(
    [(name, np.int64) for name in ("zero", "one", "higher", "lower", "length", "to_spare")]
    + [("cosine", float), ("sine", float)]
)
# A block of up to this many runs in all is coupled from one list, with no look-ups between its levels.
_MAX_RUNS_IN_A_LIST = 2048


def _coupling(m: int, j: int, to_spare: int) -> np.ndarray:
    """The runs that couple the first of m bits with j ones to the rest."""
    if j in (0, m):
        return np.array([(0, -1, 0, 0, 1, 1, 1, 0)] * to_spare, dtype=_RUN)
    runs, ones = [], math.comb(m - 1, j)
    for r in range(min(j, m - j, (m - 1) // 2) + 1):
        start, higher = (math.comb(m - 1, r - 1), math.comb(m, r - 1)) if r else (0, 0)
        length = math.comb(m - 1, r) - start
        if r in (j, m - j):  # The other bits' spin is too small to go with one of this bit's values.
            runs.append((start if r == j else ones + start, -1, higher, 0, length, to_spare, 1.0, 0.0))
        else:
            cosine, sine = math.sqrt((m - j - r) / (m - 2 * r)), math.sqrt((j - r) / (m - 2 * r))
            runs.append((start, ones + start, higher, math.comb(m, r + 1) - length, length, to_spare, cosine, sine))
    return np.array(runs, dtype=_RUN)


def _plan(n: int, choose: int) -> tuple[np.ndarray, np.ndarray]:
    """The runs and the jobs of the whole transform. It goes depth first, so that a block stays in the cache.

    A job is a row of (the offset of a block, the first of its runs, the end of them).
    """
    lists, ends = [np.empty(0, _RUN)], [0]

    def as_jobs(block: np.ndarray) -> np.ndarray:
        if block.dtype != _RUN:
            return block
        lists.append(block)
        ends.append(ends[-1] + len(block))
        return np.array([[0, ends[-2], ends[-1]]])

    # For each j, how to couple a block of m bits: by its runs while it is small, and then by jobs.
    blocks: dict[int, np.ndarray] = {}
    for m in range(1, n + 1):
        smaller, blocks = blocks, {}
        for j in range(max(0, choose - (n - m)), min(choose, m) + 1):
            own, ones = _coupling(m, j, (n - m) % 2), math.comb(m - 1, j)
            if j in (0, m):
                blocks[j] = own
                continue
            first, second = smaller[j], smaller[j - 1].copy()
            if first.dtype == second.dtype == _RUN and len(first) + len(second) < _MAX_RUNS_IN_A_LIST:
                for name in ("zero", "one", "higher", "lower"):
                    second[name][second[name] >= 0] += ones
                blocks[j] = np.concatenate([first, second, own])
            else:
                blocks[j] = np.concatenate([as_jobs(first), as_jobs(second) + np.array([ones, 0, 0]), as_jobs(own)])
    jobs = as_jobs(blocks[choose])
    return np.concatenate(lists), jobs


@inlined
def _turn(source: np.ndarray, target: np.ndarray, places: tuple[int, ...], length: int, c: float, s: float) -> None:
    # Unsigned, to spare numba its tests for a negative index, which would keep the loop from vectorising.
    first, second, one, other = np.uintp(places[0]), np.uintp(places[1]), np.uintp(places[2]), np.uintp(places[3])
    for step in range(np.uintp(length)):
        u, v = source[first + step], source[second + step]
        target[one + step], target[other + step] = c * u + s * v, c * v - s * u


@inlined
def _copy(source: np.ndarray, target: np.ndarray, first: int, one: int, length: int) -> None:
    for step in range(np.uintp(length)):
        target[np.uintp(one) + step] = source[np.uintp(first) + step]


@kernel
def _transform(
    start: int,
    stop: int,
    state: np.ndarray,
    spare: np.ndarray,
    size: int,
    runs: np.ndarray,
    jobs: np.ndarray,
    back: bool,
) -> float:
    """Couple the spins in rows `start` to `stop`, or go `back`. Both arrays hold real and imaginary parts."""
    for row in range(start, stop):
        for number in range(len(jobs)):
            job = len(jobs) - 1 - number if back else number
            base, begin, end = row * size + jobs[job, 0], jobs[job, 1], jobs[job, 2]
            for place in range(begin, end):
                run = runs[begin + end - 1 - place if back else place]
                apart = 2 * (base + run.zero), 2 * (base + run.one)
                coupled = 2 * (base + run.higher), 2 * (base + run.lower)
                places, sine = (coupled + apart, -run.sine) if back else (apart + coupled, run.sine)
                if (run.to_spare > 0) != back:
                    if run.one < 0:
                        _copy(state, spare, places[0], places[2], 2 * run.length)
                    else:
                        _turn(state, spare, places, 2 * run.length, run.cosine, sine)
                elif run.one < 0:
                    _copy(spare, state, places[0], places[2], 2 * run.length)
                else:
                    _turn(spare, state, places, 2 * run.length, run.cosine, sine)
    return 0.0


class JohnsonEngine(CompiledPhases):
    """The `Engine` for subsets. It walks any number of states that lie end to end."""

    shift = 0.0

    def __init__(self, space: Subsets, dtype: type) -> None:
        super().__init__(dtype)
        n, choose = space.n, space.choose
        self._size, self._plan = space.size, _plan(n, choose)
        self._spare: np.ndarray = np.empty(0, self._real)
        self._levels = [
            (slice(math.comb(n, r - 1) if r else 0, math.comb(n, r)), (choose - r) * (n - choose - r) - r)
            for r in range(space.diameter + 1)
        ]

    def walk(self, state: np.ndarray, t: float) -> None:
        self._from_modes(self._transform(state, back=False), t)

    def unwalk(self, state: np.ndarray, costate: np.ndarray, t: float) -> float:
        modes, comodes, overlap = self._transform(state, back=False), self._transform(costate, back=False), 0.0
        for part, level in self._levels:
            overlap += level * np.einsum("ij,ij->", comodes[:, part].real, modes[:, part].imag, dtype=float)
            overlap -= level * np.einsum("ij,ij->", comodes[:, part].imag, modes[:, part].real, dtype=float)
        self._from_modes(modes, -t)
        self._from_modes(comodes, -t)
        return float(overlap)

    def _from_modes(self, modes: np.ndarray, t: float) -> None:
        for part, level in self._levels:
            modes[:, part] *= modes.dtype.type(np.exp(-1j * t * level))
        self._transform(modes.reshape(-1), back=True)

    def _transform(self, state: np.ndarray, back: bool) -> np.ndarray:
        if len(self._spare) < 2 * len(state):
            self._spare = np.empty(2 * len(state), self._real)
        rows = len(state) // self._size
        in_pieces(_transform, rows, len(state), state.view(self._real), self._spare, self._size, *self._plan, back)
        return state.reshape(-1, self._size)
