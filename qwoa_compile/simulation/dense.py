"""The engine for small spaces: the walk in the eigenbasis of the mixing graph."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from qwoa_compile._blas import one_blas_thread
from qwoa_compile.ir.spaces import Space


class Axis(NamedTuple):
    """One graph of a Cartesian product, and so one axis of the state as an array."""

    space: Space
    time_scale: float = 1.0


class _Spectrum(NamedTuple):
    values: np.ndarray
    vectors: np.ndarray


@lru_cache(maxsize=64)
@one_blas_thread()
def _spectrum(space: Space) -> _Spectrum:
    """The mixing graph's eigenvalues, which are integers, and its eigenvectors."""
    solutions = space.solutions(np.arange(space.size))
    values, vectors = np.linalg.eigh([space.are_neighbours(row, solutions).astype(float) for row in solutions])
    return _Spectrum(values.round(), vectors)


class DenseEngine:
    """The `Engine` for a Cartesian product of small graphs. It walks any number of states that lie end to end."""

    shift = 0.0

    def __init__(self, axes: Sequence[Axis]) -> None:
        self._bases = [_spectrum(axis.space).vectors for axis in axes]
        sums = reduce(np.add.outer, (scale * _spectrum(space).values for space, scale in axes), np.zeros(1))
        self._levels, self._level = np.unique(sums.ravel(), return_inverse=True)

    def phase(self, state: np.ndarray, values: np.ndarray, angle: float) -> None:
        state *= np.exp(-1j * angle * values)

    def walk(self, state: np.ndarray, t: float) -> None:
        self._from_modes(self._modes(state), t, state)

    def unphase(
        self, state: np.ndarray, costate: np.ndarray, values: np.ndarray, angle: float, pull: np.ndarray
    ) -> float:
        overlap, turn = (costate.conj() * state).imag, np.exp(1j * angle * values)
        if len(pull):
            pull += angle * overlap
        state *= turn
        costate *= turn
        return float(overlap @ values)

    def unwalk(self, state: np.ndarray, costate: np.ndarray, t: float) -> float:
        modes, comodes = self._modes(state), self._modes(costate)
        self._from_modes(modes, -t, state)
        self._from_modes(comodes, -t, costate)
        return float(
            (comodes[:, 0] * modes[:, 1] - comodes[:, 1] * modes[:, 0]).sum(axis=0) @ self._levels[self._level]
        )

    def _modes(self, state: np.ndarray) -> np.ndarray:
        """Entry [state, real or imaginary, mode]. Each product takes the first axis, and leaves it last."""
        parts = np.ascontiguousarray(state.reshape(-1, len(self._level)).T, dtype=complex).view(float)
        for basis in self._bases:
            parts = parts.reshape(len(basis), -1).T @ basis
        return parts.reshape(-1, 2, len(self._level))

    def _from_modes(self, modes: np.ndarray, t: float, state: np.ndarray) -> None:
        cosines, sines = np.cos(t * self._levels)[self._level], np.sin(t * self._levels)[self._level]
        parts = modes * cosines
        parts[:, 0] += sines * modes[:, 1]
        parts[:, 1] -= sines * modes[:, 0]
        for basis in reversed(self._bases):
            parts = basis @ parts.reshape(-1, len(basis)).T
        state.reshape(-1, len(self._level))[:] = parts.ravel().view(complex).reshape(len(self._level), -1).T
