"""Telling a matrix's labels from its first row and column."""

import numpy as np

from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.matrices import INFINITIES
from qwoa_compile.readers.matrices.grid import Cell, Grid, Layout, cell_type
from qwoa_compile.readers.source import LineError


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
        return bool(header) or are_words(top) or (counts(top) and layout.n > 2)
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
    elif consecutive and numbers[0] == 0 and len(labels) > 3:
        return labelled
    elif not consecutive and not _unlike_the_rest(numbers, labelled.body):
        return bare
    raise LineError(
        bare.body.lines[0],
        f"The first row and column may be the labels of a {labelled.n} × {labelled.n} matrix (`header=True`), or part "
        f"of a {bare.n} × {bare.n} one (`header=False`). Say which.",
    )


def _unlike_the_rest(labels: np.ndarray, body: Grid) -> bool:
    """Whether the numbers that may be labels are far larger than the others, or alone in being symmetric or whole."""
    others = body.words(np.unique(body.codes[body.types[body.codes] == Cell.NUMBER]))
    if len(labels) < 3 or not others:
        return False
    whole = [int(text) for text in others if text.isdecimal() and len(text) < 19]
    asymmetric = body.codes.shape[0] == body.codes.shape[1] and (body.codes != body.codes.T).any()
    return bool(asymmetric or not whole or (len(whole) == len(others) and labels.min() > 5 * max(whole)))
