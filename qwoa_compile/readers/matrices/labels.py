"""Telling a matrix's labels from its first row and column."""

import numpy as np

from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.matrices import INFINITIES
from qwoa_compile.readers.matrices.grid import Cell, Grid, Layout, cell_type
from qwoa_compile.readers.source import LineError

# A run that data would match less than once in 10⁴ tables is taken for labels.
_COINCIDENCE_DIGITS = 4


def are_labels(layout: Layout, header: bool | None) -> bool:
    """Words are labels. Numbers are only if they count the rows or columns, or are the same on both."""
    top, side, corner = layout.top, layout.side, layout.corner
    if not all((*(top or ()), *(side or ()))):
        return False
    if top and side:
        if corner is not None and cell_type(corner) == Cell.NUMBER and not header:
            return False
        if set(top) == set(side) and len(set(top)) == len(top):
            return corner is not None or layout.n > 1
        indexed = layout.n > 1 if corner is None else headings.is_id(corner)
        side_fits = are_words(side) or (indexed and _are_ids(side) and (are_words(top) or counts(side)))
        return side_fits and (
            bool(header) or are_words(top) or counts(top) or (indexed and are_words(side) and _are_ids(top))
        )
    if top:
        return bool(header) or are_words(top) or (layout.n > 2 and (counts(top) or _ids_head_a_matrix(top, layout)))
    return not side or are_words(side) or (counts(side) and layout.n > 3)


def are_words(labels: list[str]) -> bool:
    types = list(map(cell_type, labels))
    if len(labels) == 1:
        return types == [Cell.WORD] or labels[0].lower() == "x"
    return (
        len(set(labels)) > 1
        and types.count(Cell.WORD) > types.count(Cell.NUMBER)
        and 2 * types.count(Cell.WORD) >= len(types)
    )


def _are_ids(labels: list[str]) -> bool:
    return all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels)


def _ids_head_a_matrix(top: list[str], layout: Layout) -> bool:
    """Whether distinct whole numbers stand above a square that has nothing on its diagonal.

    Above three columns they might be an edge, and above a triangle its first row, so there they must be out of scale.
    """
    diagonal = layout.body.words(layout.diagonal)
    if not _are_ids(top) or len(set(diagonal)) > 1 or (cell_type(diagonal[0]) == Cell.NUMBER and diagonal[0] != "0"):
        return False
    is_full = layout.empty_triangle() is None
    return (is_full and layout.n > 3) or min(map(float, top)) > 5 * np.nanmax(_whole_numbers(layout.body), initial=1)


def names_on_diagonal(layout: Layout) -> list[str] | None:
    """A road atlas writes each city's name there."""
    words = layout.body.words(layout.diagonal)
    are_names = (layout.body.types[layout.diagonal] == Cell.WORD).all() and len(set(words)) == layout.n > 1
    return words if are_names else None


def counts(labels: list[str]) -> bool:
    """Whether the labels count from 0 or from 1."""
    return any(labels == [str(place + first) for place in range(len(labels))] for first in (0, 1))


def bare_or_labelled(bare: Layout, labelled: Layout) -> Layout:
    """A symmetric matrix with a marker on its diagonal has the same numbers along its top and side, as labels do."""
    labels, corner = labelled.top or [], labelled.corner or ""
    if are_words(labels):
        return labelled
    if (
        corner.lower().lstrip("-") in INFINITIES
        or names_on_diagonal(bare)
        or not all(label.isdecimal() and len(label) < 19 for label in labels)
    ):
        return bare
    numbers, diagonal = np.array(list(map(int, labels))), set(labelled.body.words(labelled.diagonal))
    consecutive = len(labels) > 1 and (np.diff(numbers) == 1).all()
    if diagonal != {corner}:
        if consecutive or cell_type(corner) == Cell.WORD or not corner:
            return labelled
    elif consecutive and ((numbers[0] == 0 and len(labels) > 3) or _is_no_coincidence(labelled)):
        return labelled
    elif not consecutive and not _ascend(numbers) and not _unlike_the_rest(numbers, labelled.body):
        return bare
    raise LineError(
        bare.body.lines[0],
        f"The first row and column may be the labels of a {labelled.n} × {labelled.n} matrix (`header=True`), or part "
        f"of a {bare.n} × {bare.n} one (`header=False`). Say which.",
    )


def _ascend(labels: np.ndarray) -> bool:
    """Labels are usually sorted, and a row of data is so by chance once in n! times."""
    return len(labels) > 3 and bool((np.diff(labels) > 0).all())


def _whole_numbers(body: Grid) -> np.ndarray:
    """The cells that hold a whole number, with NaN for the others."""
    values = [int(text) if text.isdecimal() and len(text) < 19 else np.nan for text in body.texts]
    return np.asarray(np.array(values, dtype=float)[body.codes])


def _is_no_coincidence(labelled: Layout) -> bool:
    """Whether a row of data like the others could hardly count up by one, as the top row does."""
    body = labelled.body
    whole, is_number = _whole_numbers(body), body.types[body.codes] == Cell.NUMBER
    # Distances along a line count up in every row.
    if labelled.n < 4 or (np.diff(whole[0, 1:]) == 1).all():
        return False
    if np.isnan(whole[is_number]).any():
        return bool(np.isnan(whole[is_number]).mean() > 0.5)
    return bool((labelled.n - 1) * np.log10(max(1, np.nanmax(whole))) > _COINCIDENCE_DIGITS)


def _unlike_the_rest(labels: np.ndarray, body: Grid) -> bool:
    """Whether the numbers that may be labels are alone in being symmetric or whole, or are out of scale."""
    whole, is_number = _whole_numbers(body), body.types[body.codes] == Cell.NUMBER
    if len(labels) < 3 or not is_number.any():
        return False
    is_square = body.codes.shape[0] == body.codes.shape[1]
    if np.isnan(whole).all() or (is_square and (body.codes != body.codes.T).any()):
        return True
    # As distances from one more city, they would break the triangle inequality with every pair of the others.
    if is_square and (np.abs(labels[:, None] - labels) > whole)[is_number].all():
        return True
    return bool(labels.min() > 5 * whole[is_number].max())
