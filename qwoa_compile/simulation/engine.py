"""The steps of the algorithm on a state vector, forwards and backwards, and the choice of who carries them out."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.spaces import Integers, Multiset, Permutations, Space, Variables
from qwoa_compile.simulation.arrays import blocks
from qwoa_compile.simulation.dense import DenseEngine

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


class _Method(NamedTuple):
    """How a space is simulated, and at what cost."""

    engine: Callable[[type], Engine]
    """Makes the engine for a dtype."""
    work: int
    """The time that an amplitude takes for a layer, where a hypercube's takes 1."""
    spare_states: int = 0
    table_bytes: int = 0
    """The engine's neighbour tables, for each solution."""
    halved_engine: Callable[[type], Engine] | None = None
    """Makes an engine for the first half of a state that flipping every bit leaves unchanged."""


def _method(space: Space) -> _Method:
    """Small spaces take matrix products, which finish before numba would have loaded."""
    match space.factors:
        case [Variables(k=k)]:
            return _hamming_method(Integers(space.n, k))
        case [Multiset(counts=counts)] if set(counts) == {1}:
            return _transposition_method(Permutations(space.n))
    raise InputError(f"There is no simulator for the space {space!r}. Use Integers or Permutations.")


def _hamming_method(space: Integers) -> _Method:
    def compiled(dtype: type) -> Engine:
        from qwoa_compile.simulation.hamming import HammingEngine

        return HammingEngine(space, dtype)

    def halved(dtype: type) -> Engine:
        from qwoa_compile.simulation.mirror import MirrorEngine

        return MirrorEngine(space, dtype)

    rows = space.resized(space.n - space.n // 2)
    if rows.size <= _MAX_DENSE_HALF:
        columns = space.resized(space.n // 2) if space.n > 1 else None
        return _Method(lambda _: DenseEngine(rows, columns), work=6)
    return _Method(compiled, work=1, halved_engine=halved if space.k == 2 else None)


def _transposition_method(space: Permutations) -> _Method:
    def engine(dtype: type) -> Engine:
        if space.n <= _MAX_DENSE_PERMUTED:
            return DenseEngine(space)
        from qwoa_compile.simulation.transpositions import TranspositionEngine

        return TranspositionEngine(space, dtype)

    return _Method(engine, work=12, spare_states=2, table_bytes=16 + space.n**2 // 4)


def engine_for(space: Space, dtype: type, halved: bool = False) -> Engine:
    """The fastest engine for a space. It takes half a state if `halved`, which `can_halve` must have allowed."""
    method = _method(space)
    build = method.halved_engine if halved else method.engine
    assert build is not None
    return build(dtype)


def can_halve(space: Space, values: np.ndarray) -> bool:
    """Whether flipping every bit changes `values` by rounding alone, so that the state's first half is enough."""
    if _method(space).halved_engine is None:
        return False
    first, second = values[: len(values) // 2], values[::-1][: len(values) // 2]
    pairs = ((first[part], second[part]) for part in blocks(len(first)))
    return all(np.abs(one - other).max() <= _ROUNDING * np.abs(one).max() for one, other in pairs)


def work(space: Space, p: int) -> int:
    """The cost of simulating p layers, in about the time that one amplitude of a hypercube takes for one layer."""
    return (space.size * _method(space).work + _WORK_A_LAYER) * max(1, p)


def engine_bytes(space: Space, dtype: type) -> int:
    """The memory an engine needs beside the state."""
    method = _method(space)
    return space.size * (method.spare_states * np.dtype(dtype).itemsize + method.table_bytes)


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
