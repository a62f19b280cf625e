"""The engine for small spaces: the walk in the eigenbasis of the mixing graph."""

from functools import cache
from typing import NamedTuple

import numpy as np

from qwoa_compile._blas import one_blas_thread
from qwoa_compile.ir.spaces import Space


class _Spectrum(NamedTuple):
    values: np.ndarray
    vectors: np.ndarray


@cache
@one_blas_thread()
def _spectrum(space: Space | None) -> _Spectrum:
    """The mixing graph's eigenvalues, which are integers, and its eigenvectors."""
    if space is None or space.size == 1:
        return _Spectrum(np.zeros(1), np.ones((1, 1)))
    solutions = space.solutions(np.arange(space.size))
    values, vectors = np.linalg.eigh(space.are_neighbours(solutions[:, None], solutions[None]).astype(float))
    return _Spectrum(values.round(), vectors)


class DenseEngine:
    """The `Engine` for one small space, or for the Cartesian product of two, whose state is handled as a matrix."""

    shift = 0.0

    def __init__(self, rows: Space, columns: Space | None = None) -> None:
        first, second = _spectrum(rows), _spectrum(columns)
        self._rows = first.vectors
        self._columns = np.kron(second.vectors, np.eye(2))  # Real and imaginary parts alternate along a row.
        self._levels, self._level = np.unique(np.add.outer(first.values, second.values).ravel(), return_inverse=True)

    def phase(self, state: np.ndarray, values: np.ndarray, angle: float) -> None:
        state *= np.exp(-1j * angle * values)

    def walk(self, state: np.ndarray, t: float) -> None:
        state[:] = self._from_modes(self._modes(state), t)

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
        state[:], costate[:] = self._from_modes(modes, -t), self._from_modes(comodes, -t)
        return float((comodes.conj() * modes).imag @ self._levels[self._level])

    def _modes(self, state: np.ndarray) -> np.ndarray:
        return _sandwich(self._rows.T, state, self._columns)

    def _from_modes(self, modes: np.ndarray, t: float) -> np.ndarray:
        return _sandwich(self._rows, modes * np.exp(-1j * t * self._levels)[self._level], self._columns.T)


def _sandwich(left: np.ndarray, state: np.ndarray, right: np.ndarray) -> np.ndarray:
    parts = state.astype(complex, copy=False).view(float).reshape(len(left), -1)
    return np.asarray(left @ parts @ right).ravel().view(complex)
