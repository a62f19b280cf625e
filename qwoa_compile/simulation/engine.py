"""The steps of the algorithm on a state vector, forwards and backwards, and the choice of who carries them out."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from qwoa_compile.ir.spaces import Space
from qwoa_compile.simulation.result import blocks

_ALIGNMENT = 64
_MAX_DENSE_PERMUTED = 6
_MAX_DENSE_HALF = 81
_WORK_A_LAYER = 4000
_ROUNDING = 2e-14


class Engine(Protocol):
    """Every method works in place. The backward ones return Im⟨costate|H|state⟩ for their step's generator H."""

    shift: float
    """`walk` applies A + shift, whichever is cheapest, and so is right up to a known global phase."""

    def phase(self, state: np.ndarray, values: np.ndarray, angle: float) -> None:
        """exp(−i · angle · values)."""

    def walk(self, state: np.ndarray, t: float) -> None:
        """exp(−i t (A + shift))."""

    def unphase(
        self, state: np.ndarray, costate: np.ndarray, values: np.ndarray, angle: float, pull: np.ndarray
    ) -> float:
        """Undo `phase` on both states. Unless it is empty, `pull` gains angle · Im(conj(costate) · state)."""

    def unwalk(self, state: np.ndarray, costate: np.ndarray, t: float) -> float:
        """Undo `walk` on both states."""


def engine_for(space: Space, dtype: type, halved: bool = False) -> Engine:
    """Small spaces take matrix products, which finish before numba would have loaded. See `can_halve` for `halved`."""
    if halved:
        from qwoa_compile.simulation.mirror import MirrorEngine

        return MirrorEngine(space, dtype)
    if _is_small(space):
        from qwoa_compile.simulation.dense import DenseEngine

        return DenseEngine(space)
    if space.permutations:
        from qwoa_compile.simulation.transpositions import TranspositionEngine

        return TranspositionEngine(space, dtype)
    from qwoa_compile.simulation.hamming import HammingEngine

    return HammingEngine(space, dtype)


def can_halve(space: Space, values: np.ndarray) -> bool:
    """Whether flipping every bit changes `values` by rounding alone, so that the state's first half is enough."""
    if space.k != 2 or _is_small(space):
        return False
    first, second = values[: len(values) // 2], values[::-1][: len(values) // 2]
    pairs = ((first[part], second[part]) for part in blocks(len(first)))
    return all(np.abs(one - other).max() <= _ROUNDING * np.abs(one).max() for one, other in pairs)


def _is_small(space: Space) -> bool:
    return space.n <= _MAX_DENSE_PERMUTED if space.permutations else space.k ** -(-space.n // 2) <= _MAX_DENSE_HALF


def work(space: Space, p: int) -> int:
    """The cost of simulating p layers, in about the time that one amplitude of a hypercube takes for one layer."""
    weight = 12 if space.permutations else 6 if _is_small(space) else 1
    return (space.size * weight + _WORK_A_LAYER) * max(1, p)


def engine_bytes(space: Space, dtype: type) -> int:
    """The memory an engine needs beside the state: on permutations, two more states and its neighbour tables."""
    return space.size * (2 * np.dtype(dtype).itemsize + 16 + space.n**2 // 4) if space.permutations else 0


def aligned_empty(size: int, dtype: type | np.dtype) -> np.ndarray:
    """An array that starts on a cache line, so that vector loads do not straddle two."""
    raw = np.empty(size * np.dtype(dtype).itemsize + _ALIGNMENT, dtype=np.uint8)
    start = -raw.ctypes.data % _ALIGNMENT
    return raw[start : start + len(raw) - _ALIGNMENT].view(dtype)


def evolve(
    engine: Engine, state: np.ndarray, values: np.ndarray, layers: Sequence[tuple[float, float]]
) -> Iterator[int]:
    """Set `state` to the equal superposition, then apply exp(−i a values) and exp(−i t A) for each (a, t).

    Yields the number of layers done, from 0. Only the last state has the right global phase.
    """
    state.fill(np.exp(1j * engine.shift * sum(t for _, t in layers)) / np.sqrt(len(state)))
    yield 0
    for done, (angle, t) in enumerate(layers, 1):
        engine.phase(state, values, angle)
        engine.walk(state, t)
        yield done
