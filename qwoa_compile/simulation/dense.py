"""The engine for small spaces: the walk in the eigenbasis of the mixing graph."""

from functools import cache

import numpy as np

from qwoa_compile._blas import one_blas_thread
from qwoa_compile.ir.spaces import Integers, Permutations, Space


@cache
@one_blas_thread()
def _spectrum(n: int, k: int, permutations: bool) -> tuple[np.ndarray, np.ndarray]:
    """The mixing graph's eigenvalues, which are integers, and its eigenvectors."""
    if n == 0 or k == 1:
        return np.zeros(1), np.ones((1, 1))
    space = Permutations(n) if permutations else Integers(n, k)
    solutions = space.solutions(np.arange(space.size))
    differences = (solutions[:, None] != solutions[None]).sum(axis=2)
    values, vectors = np.linalg.eigh((differences == (2 if permutations else 1)).astype(float))
    return values.round(), vectors


class DenseEngine:
    """A Hamming graph is the Cartesian product of its two halves, so the state is handled as a matrix."""

    shift = 0.0

    def __init__(self, space: Space) -> None:
        second = 0 if space.permutations else space.n // 2
        rows, self._rows = _spectrum(space.n - second, space.k, space.permutations)
        columns, vectors = _spectrum(second, space.k, False)
        self._columns = np.kron(vectors, np.eye(2))  # Real and imaginary parts alternate along a row.
        self._levels, self._level = np.unique(np.add.outer(rows, columns).ravel(), return_inverse=True)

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
