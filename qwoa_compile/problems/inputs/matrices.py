"""Square matrices, with the gaps that people leave in them: on the diagonal, in one triangle, or for no edge."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_MAGNITUDE, MAX_VARIABLES, check_limit
from qwoa_compile.problems.inputs.arrays import floats, is_sparse, numbers
from qwoa_compile.problems.inputs.labels import Labels, as_names, by_label, counting, labels_of, places, shared_labels
from qwoa_compile.problems.inputs.pairs import Pairs
from qwoa_compile.problems.inputs.reading import Reading

BLANKS = frozenset(
    ("", "-", "--", "---", "–", "—", "−", "x", "×", "*", ".", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none")
)
"""What people write, in lower case, where a matrix has no number."""
INFINITIES = frozenset(("inf", "+inf", "infinity", "+infinity", "infty", "∞", "+∞", "oo"))


@dataclass(frozen=True)
class Matrix:
    values: Any
    """An array with NaN for a blank and infinity for no edge, or a SciPy sparse matrix."""
    names: Sequence[str] | None = None
    name: str = "matrix"
    """What messages call it."""
    fault: Callable[[int, int, str], InputError] | None = None
    """The error for a row, a column and some advice, where a file can say more than `name` does."""

    @property
    def n(self) -> int:
        return int(self.values.shape[1])

    def error(self, row: int, column: int, advice: str) -> InputError:
        """The error for a cell that cannot be used."""
        if self.fault is not None:
            return self.fault(row, column, advice)
        return InputError(f"{self.name}[{row}, {column}] is {floats(self.values, self.name)[row, column]}. {advice}")

    def finite(self, values: np.ndarray) -> np.ndarray:
        """`values`, which is this matrix with the gaps that have a meaning filled in. Any other gap is refused."""
        for row, column in np.argwhere(~(np.abs(values) <= MAX_MAGNITUDE))[:1]:
            raise self.error(row, column, f"Use finite numbers up to {MAX_MAGNITUDE:g}.")
        return values

    def entries(self, values: Any) -> Pairs:
        """The nonzero entries of `values`, which is this matrix with its gaps filled in, row by row."""
        if not is_sparse(values):
            ends = np.argwhere(self.finite(values))
            return Pairs(self.n, ends, values[tuple(ends.T)], self.names)
        stored = values.tocsr(copy=True)
        stored.sum_duplicates()
        stored.eliminate_zeros()
        stored = stored.tocoo()
        ends = np.column_stack([stored.row, stored.col]).astype(np.int64)
        return Pairs(self.n, ends, numbers(stored.data, f"The stored part of {self.name}", (None,)), self.names)


def matrix_of(values: Any, name: str, reading: Reading, names: Iterable[object] | None = None) -> Matrix:
    """A square matrix from an array, nested lists or dicts, a sparse matrix or a DataFrame."""
    side, top = labels_of(values), labels_of(values, 1)
    array = _with_gaps(by_label(values, name, None, top), name)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} is {' × '.join(map(str, array.shape)) or 'one number'}. Give a square matrix.")
    check_limit(array.shape[0], MAX_VARIABLES, "variables")
    own = side or top
    if own is None:
        return Matrix(array, as_names(names, None), name)
    count = counting(len(own))
    if (side and top) or set(own) & set(count):
        array = array[:, column_order(array, side or count, top or count, reading)]
        own = count if side is None and set(own) == set(count) else own
    labels = shared_labels(names, own) or own
    order = places(own, labels, name)
    return Matrix(array[np.ix_(order, order)], as_names(names, labels), name)


def column_order(values: np.ndarray, side: Labels, top: Labels, reading: Reading) -> list[int]:
    """The order of the columns that matches the rows of a table with these labels."""
    if side and top and list(side) != list(top):
        if sorted(side) == sorted(top) and len(set(side)) == len(side):
            reading.note("The columns are put in the order of the rows, by their labels.")
            return [list(top).index(label) for label in side]
        _check_unlike_labels(values, side, top)
        reading.note("The labels along the top and the side differ. Row i and column i are taken to match.")
    return list(range(values.shape[1]))


def _check_unlike_labels(values: np.ndarray, side: Sequence[str], top: Sequence[str]) -> None:
    """Refuse to match row i with column i where the labels say otherwise, as those of a pivot table do."""
    moved = [label for label, above in zip(side, top, strict=True) if label != above and label in top]
    hollow = not np.nan_to_num(values.diagonal(), posinf=0).any()
    only_counted = counting(len(side)) in (list(side), list(top)) and (hollow or not has_empty_triangle(values))
    if moved and not only_counted:
        raise InputError(
            f"The rows and the columns have different labels, and {moved[0]!r:.40} is at a different place in each. "
            "Give the matrix a row and a column for every label."
        )


def _with_gaps(values: Any, name: str) -> Any:
    if is_sparse(values):
        return values
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    if isinstance(values, np.ndarray) and values.dtype.kind in "OU" and values.ndim == 2:
        values = values.tolist()
    if isinstance(values, list | tuple) and all(isinstance(row, list | tuple) for row in values):
        values = _squared([[_gap(cell) if isinstance(cell, str) else cell for cell in row] for row in values])
    return floats(values, name)


def _squared(rows: list[list[Any]]) -> list[list[Any]]:
    """Rows with blanks for a diagonal of words, and for the other half of a triangle that has a diagonal of zeros."""
    n, lengths = len(rows), list(map(len, rows))
    if lengths == list(range(1, n + 1)) and all(row[-1] in (0, None) for row in rows):
        return [row + [None] * (n - len(row)) for row in rows]
    if lengths == list(range(n, 0, -1)) and all(row[0] in (0, None) for row in rows):
        return [[None] * (n - len(row)) + row for row in rows]
    if lengths == [n] * n and n > 1 and all(isinstance(row[i], str) or row[i] != row[i] for i, row in enumerate(rows)):
        return [[*row[:i], None, *row[i + 1 :]] for i, row in enumerate(rows)]
    return rows


def _gap(cell: str) -> Any:
    text = cell.strip().lower()
    if text in BLANKS or text in INFINITIES:
        return np.nan if text in BLANKS else np.inf
    try:
        return float(text)  # One marker in a column makes pandas keep all its numbers as text.
    except ValueError:
        return cell


def has_empty_triangle(values: np.ndarray) -> bool:
    """Whether exactly one triangle holds nothing but zeros and gaps."""
    filled = np.isfinite(values) & (values != 0)
    return bool(np.tril(filled, -1).any() != np.triu(filled, 1).any())


def mirrored(values: np.ndarray, reading: Reading, advice: str = "") -> np.ndarray:
    """`values` with an empty triangle filled in from the other."""
    if not has_empty_triangle(values):
        return values
    reading.note(f"One triangle of the matrix is empty, so it is filled in from the other.{advice}")
    upper = ~np.tri(len(values), dtype=bool)
    holds_data = upper if (upper & np.isfinite(values) & (values != 0)).any() else upper.T
    return np.where(holds_data, values, values.T)


def with_zeros_for_blanks(values: np.ndarray) -> np.ndarray:
    """`values` with zeros for a wholly blank diagonal, and for a blank triangle that faces a filled one."""
    values, blank, lower = values.copy(), np.isnan(values), np.tri(len(values), k=-1, dtype=bool)
    if blank.diagonal().all():
        np.fill_diagonal(values, 0)
    for triangle in (lower, lower.T):
        if blank[triangle].all() and np.nan_to_num(values[triangle.T]).any():
            values[triangle] = 0
    return values


def edges_of(matrix: Matrix, reading: Reading) -> Pairs:
    """The edges of an adjacency matrix, which is symmetric or has each edge once, in one triangle."""
    values = matrix.values
    if not is_sparse(values):
        values = mirrored(values, reading)
        gaps = np.isnan(values) | (values == np.inf) | np.diag(np.isinf(values.diagonal()))
        for row, column in np.argwhere(gaps & ~gaps.T & (values.T != 0))[:1]:
            raise matrix.error(row, column, f"Its mirror image is {values[column, row]:g}. Make the matrix symmetric.")
        if gaps.sum() > gaps.trace():
            reading.note("Cells with no number, or an infinite one, are no edge.")
        values = np.where(gaps, 0, values)
    entries = matrix.entries(values)
    (rows, columns), weights = entries.ends.T, entries.weights_or_ones()
    if (rows < columns).any() != (rows > columns).any():
        reading.note("One triangle of the matrix is empty, so it is filled in from the other.")
        return entries
    keys = rows * matrix.n + columns
    facing = np.minimum(np.searchsorted(keys, columns * matrix.n + rows), max(0, len(keys) - 1))
    images = np.where(keys[facing] == columns * matrix.n + rows, weights[facing], 0)
    for entry in np.flatnonzero(~np.isclose(weights, images, rtol=1e-12, atol=0))[:1]:
        raise InputError(
            f"Row {rows[entry] + 1}, column {columns[entry] + 1} holds {weights[entry]:g}, and its mirror image "
            f"{images[entry]:g}. Make the adjacency matrix symmetric."
        )
    return replace(entries, ends=entries.ends[rows <= columns], weights=weights[rows <= columns])
