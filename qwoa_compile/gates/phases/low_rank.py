"""Writing the weights of all pairs as W_ij = a_i + a_j + u_i·C u_j, with short integer vectors u_i.

Squared distances between points of d coordinates are of this form, with u_i a point and C = −2. So is the square of a
weighted sum, with a = 0. Only W is known here: its rank gives d, and the u_i are its rows in a reduced basis of the
lattice that they generate.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qwoa_compile.gates.arithmetic.whole_numbers import PRECISION, whole_multiples

MAX_RANK = 42
MAX_SUM_BITS = 36
_RANK_PRECISION = 100 * PRECISION
"""Elimination adds to the error in the data."""


class LowRank(NamedTuple):
    """W_ij ≈ offsets[i] + offsets[j] + points[i] · form · points[j], for i ≠ j."""

    offsets: np.ndarray
    points: np.ndarray
    form: np.ndarray

    def errors(self, weights: np.ndarray) -> np.ndarray:
        """How far each pair's weight is from this, with zeros on the diagonal."""
        errors = np.abs(self.points @ self.form @ self.points.T + self.offsets + self.offsets[:, None] - weights)
        np.fill_diagonal(errors, 0)
        return errors


class _Pivots(NamedTuple):
    rows: list[int]
    columns: list[int]


class Factors:
    """The low-rank forms of symmetric `weights`, whose diagonal is zero and means nothing."""

    def __init__(self, weights: np.ndarray) -> None:
        self.weights = weights
        self.pivots: list[int] = []
        """The columns that span `matrix`, or none if the rank is not low."""
        ranked = [(pivots.rows, full) for full in _with_diagonals(weights) if (pivots := _pivots(full))]
        if not ranked:
            return
        self.pivots, full = min(ranked, key=lambda option: len(option[0]))
        self.matrix, self.diagonal, self.has_offsets = full, full.diagonal(), False
        # Measuring from point 0 removes a_i + a_j, and with it up to two from the rank.
        moved = full - full[0] - full[:, :1] + full[0, 0]
        if (fewer := _pivots(moved, np.abs(full).max())) and 0 < len(fewer.rows) < len(self.pivots):
            self.matrix, self.pivots, self.has_offsets = moved, fewer.rows, True

    def exact(self) -> LowRank | None:
        if not self.pivots or (whole := whole_multiples(self.matrix[:, self.pivots])) is None:
            return None
        to_coordinates, _ = self._geometry()
        if (found := _lattice(whole.counts, whole.unit * to_coordinates)) is None:
            return None
        points = found.astype(float)
        inverse = np.linalg.inv(points[self.pivots])
        form = inverse @ self.matrix[np.ix_(self.pivots, self.pivots)] @ inverse.T
        # The form is a sum of multiples of the weights' unit unless the lattice is finer than the data.
        snapped = np.rint(form / whole.unit) * whole.unit
        for candidate in (snapped, (form + form.T) / 2):
            low_rank = self._centred(points, candidate)
            if low_rank and low_rank.errors(self.weights).max() <= 4 * PRECISION * np.abs(self.weights).max():
                return low_rank
        return None

    def rounded(self) -> Iterator[LowRank]:
        """The points on ever finer grids along their principal axes."""
        if not self.pivots:
            return
        to_coordinates, signs = self._geometry()
        coordinates = self.matrix[:, self.pivots] @ to_coordinates
        step = np.abs(coordinates).max()
        while found := self._centred(np.rint(coordinates / step), np.diag(signs * step**2)):
            yield found
            step /= 2

    def _geometry(self) -> tuple[np.ndarray, np.ndarray]:
        """The map from a row's pivot entries to coordinates p, and the signs with which matrix_ij = Σ ± p_i p_j."""
        triangle = np.linalg.qr(self.matrix[:, self.pivots])[1]
        core = triangle @ np.linalg.solve(self.matrix[np.ix_(self.pivots, self.pivots)], triangle.T)
        values, axes = np.linalg.eigh((core + core.T) / 2)
        return np.linalg.solve(triangle, axes * np.sqrt(np.abs(values))), np.sign(values)

    def _centred(self, points: np.ndarray, form: np.ndarray) -> LowRank | None:
        """With offsets the origin is free, and the median keeps sums smallest. None if they are too large even so."""
        offsets = np.zeros(len(points))
        if self.has_offsets:
            points = points - np.rint(np.median(points, axis=0))
            offsets = (self.diagonal - np.einsum("ia,ab,ib->i", points, form, points)) / 2
        return LowRank(offsets, points, form) if np.abs(points).sum(axis=0).max() < 2**MAX_SUM_BITS else None


def _pivots(matrix: np.ndarray, scale: float = 0.0) -> _Pivots | None:
    """Rows and columns that span a matrix, by elimination, or None if its rank is not low."""
    step = min(matrix.shape) // (2 * MAX_RANK)
    if step > 1 and _pivots(matrix[::step, ::step], max(scale, np.abs(matrix).max())) is None:
        return None  # A part shows a high rank sooner.
    left, noise = matrix.copy(), _RANK_PRECISION * max(scale, np.abs(matrix).max(initial=0))
    rows: list[int] = []
    columns: list[int] = []
    while left.size and len(rows) < min(MAX_RANK + 1, *matrix.shape):
        row, column = divmod(int(np.abs(left).argmax()), left.shape[1])
        if abs(left[row, column]) <= noise:
            return _Pivots(rows, columns)
        rows.append(row)
        columns.append(column)
        left -= np.outer(left[:, column] / left[row, column], left[row])
    return None


def _with_diagonals(weights: np.ndarray) -> Iterator[np.ndarray]:
    """`weights` with each diagonal that might give it a low rank: zeros, as distances have, or a completed one.

    Where rows I and columns J span a matrix, its entry ii is W_iJ W_IJ⁻¹ W_Ii. That needs no diagonal entry if I, J
    and i are disjoint, so a second choice of I and J serves for the members of the first.
    """
    yield weights
    diagonal, unused = np.zeros(len(weights)), np.arange(len(weights))
    wanted = unused
    for _ in range(2):
        left, right = unused[::2], unused[1::2]
        if not (pivots := _pivots(weights[np.ix_(left, right)])) or not pivots.rows:
            return
        rows, columns = left[pivots.rows], right[pivots.columns]
        solved = np.linalg.solve(weights[np.ix_(rows, columns)], weights[np.ix_(rows, wanted)])
        diagonal[wanted] = np.einsum("ij,ji->i", weights[np.ix_(wanted, columns)], solved)
        wanted = np.concatenate([rows, columns])
        unused = np.setdiff1d(unused, wanted)
    yield weights + np.diag(diagonal)


def _lattice(vectors: np.ndarray, to_coordinates: np.ndarray) -> np.ndarray | None:
    """The integer `vectors` (rows) in a short basis of their lattice, with lengths taken after `to_coordinates`.

    This is Euclid's algorithm in several dimensions. A vector that the basis does not reach leaves a remainder, which
    takes a place in the basis and at least halves the volume of its cell.
    """
    pivots = _pivots(np.pad(vectors @ to_coordinates, ((0, 1), (0, 1))))
    if pivots is None or len(pivots.rows) < vectors.shape[1]:
        return None
    basis, left = vectors[pivots.rows], vectors

    def in_basis(rows: np.ndarray) -> np.ndarray:
        return np.linalg.solve((basis @ to_coordinates).T, (rows @ to_coordinates).T).T

    for _ in range(MAX_SUM_BITS * vectors.shape[1]):
        basis = _reduced(basis, to_coordinates)
        left = left - np.rint(in_basis(left)).astype(np.int64) @ basis
        if not len(left := left[left.any(axis=1)]):
            return np.rint(in_basis(vectors)).astype(np.int64)
        remainder = np.linalg.norm(left @ to_coordinates, axis=1).argmin()
        place = np.abs(in_basis(left[[remainder]])).argmax()
        basis[place], left[remainder] = left[remainder].copy(), basis[place].copy()
    return None


def _reduced(basis: np.ndarray, to_coordinates: np.ndarray) -> np.ndarray:
    """The basis after Lenstra–Lenstra–Lovász reduction, which finds a grid's own axes."""
    basis, k = basis.copy(), 1
    triangle = np.linalg.qr((basis @ to_coordinates).T)[1]
    diagonal = triangle.diagonal()
    for _ in range(200 * len(basis) ** 2):  # Rounding error must not keep it going for ever.
        if k >= len(basis):
            break
        j = k
        while (long := np.flatnonzero(np.abs(triangle[:j, k]) > 0.501 * np.abs(diagonal[:j]))).size:
            j = int(long[-1])
            times = round(triangle[j, k] / diagonal[j])
            basis[k] -= times * basis[j]
            triangle[:, k] -= times * triangle[:, j]
        above, own = triangle[k - 1, k], diagonal[k]
        if (length := math.hypot(above, own)) >= 0.995 * abs(diagonal[k - 1]):
            k += 1
            continue
        basis[[k - 1, k]], triangle[:, [k - 1, k]] = basis[[k, k - 1]], triangle[:, [k, k - 1]]
        triangle[k - 1 : k + 1] = np.array([[above, own], [-own, above]]) / length @ triangle[k - 1 : k + 1]
        k = max(1, k - 1)
    return basis
