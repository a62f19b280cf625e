"""The ways to read a whole table as a matrix: with or without labels, and full or as one triangle.

A layout is taken only if it accounts for every cell. Where two do, the table is refused.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import islice, product, takewhile

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_TABLE_ENTRIES, MAX_TITLE_LINES, check_limit
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.matrices import BLANKS, INFINITIES
from qwoa_compile.problems.kind import ProblemKind
from qwoa_compile.readers.notation import is_number
from qwoa_compile.readers.rows import rows, separator_of
from qwoa_compile.readers.sheet import coded
from qwoa_compile.readers.source import LineError, Source


class Cell(IntEnum):
    GAP = 0
    """Empty, or a marker such as - or inf."""
    NUMBER = 1
    WORD = 2


def cell_type(text: str) -> Cell:
    if text.lower() in BLANKS or text.lower().lstrip("-") in INFINITIES:
        return Cell.GAP
    return Cell.NUMBER if text.isdecimal() or is_number(text) else Cell.WORD


@dataclass(frozen=True)
class Grid:
    """Some rows of a table, each cell as a place in `texts`, whose first is the empty text."""

    texts: list[str]
    types: np.ndarray
    """The `Cell` type of each text."""
    codes: np.ndarray
    written: np.ndarray
    """Whether each cell is in the file, if only as a blank, and not past the end of a short row."""
    lines: np.ndarray

    def words(self, codes: np.ndarray) -> list[str]:
        return [self.texts[code] for code in codes.tolist()]

    def part(self, rows: slice | np.ndarray, columns: slice | np.ndarray = slice(None)) -> "Grid":
        return replace(
            self, codes=self.codes[rows][:, columns], written=self.written[rows][:, columns], lines=self.lines[rows]
        )


@dataclass(frozen=True)
class Layout:
    body: Grid
    top: list[str] | None = None
    side: list[str] | None = None
    corner: str | None = None
    """The cell above the side's labels, if there is one."""
    heading_line: int | None = None
    titles: tuple[int, ...] = ()
    """The lines above the table."""
    has_margin: bool = False
    """Whether the body starts below an empty row or beside an empty column, which are left out."""

    @property
    def n(self) -> int:
        return int(self.body.codes.shape[1])

    @property
    def diagonal(self) -> np.ndarray:
        return self.body.codes[np.arange(len(self.body.codes)), np.arange(len(self.body.codes)) % self.n]

    def markers(self) -> np.ndarray:
        """Whether each cell stands for no number.

        Any word does on a diagonal that has no numbers. One that fills the diagonal, such as M, does so anywhere.
        """
        types, diagonal = self.body.types, self.diagonal
        found = types[self.body.codes] == Cell.GAP
        if self.n > 1 and (types[diagonal] != Cell.NUMBER).all():
            found |= np.tile(np.eye(self.n, dtype=bool), (len(found) // self.n, 1))
            found |= (self.body.codes == diagonal[0]) & (diagonal == diagonal[0]).all()
        return np.asarray(found)

    def faults(self) -> np.ndarray:
        """Whether each cell holds a word where a number belongs."""
        return np.asarray((self.body.types[self.body.codes] == Cell.WORD) & ~self.markers())

    def empty_triangle(self) -> np.ndarray | None:
        """The cells of the triangle in which nothing is written, if there is exactly one such."""
        lower = np.tri(self.n, k=-1, dtype=bool)
        empty = [part for part in (lower, lower.T) if not self.body.codes[: self.n][part].any()]
        return empty[0] if len(empty) == 1 else None


def find_layout(source: Source, kind: ProblemKind) -> Layout | None:
    """The table's one layout. Failing that, the one with the fewest stray words, or None if no matrix has its shape."""
    # Even a triangle of m rows takes m²/2 characters, which rules out a long list of edges or points at once.
    most = 4 * math.isqrt(len(source.text)) + MAX_TITLE_LINES
    if next(islice(rows(source), most, None), None) is not None:
        return None
    grid = _grid(source)
    header, faulty, start = source.use("header"), [], 0
    for row in np.flatnonzero(grid.codes.any(axis=1))[: MAX_TITLE_LINES + 1].tolist():
        titles = tuple(grid.lines[:start][grid.codes[:start].any(axis=1)].tolist())
        tidy, as_written = _layouts_below(grid.part(slice(start, None)), header, kind)
        clean, with_blanks = ([layout for layout in some if not layout.faults().any()] for some in (tidy, as_written))
        if clean or with_blanks:
            return replace(_settled(clean, with_blanks), titles=titles)
        faulty += [replace(layout, titles=titles) for layout in tidy if layout.faults().mean() <= 0.25]
        if not _may_be_title(grid, row):
            break
        start = row + 1
    return min(faulty, key=lambda layout: layout.faults().sum(), default=None)


def _grid(source: Source) -> Grid:
    """Every row, with its empty cells."""
    body = rows(source, keep_blanks=True)
    if separator_of(source) is None:
        body = ((line, _with_label_joined(cells)) for line, cells in body)
    texts, flat, widths, lines = coded(source, body)
    check_limit(len(widths) * int(widths.max()), 2 * MAX_TABLE_ENTRIES, "cells")
    codes = np.zeros((len(widths), widths.max()), dtype=np.int32)
    written = np.arange(widths.max()) < widths[:, None]
    codes[written] = flat
    return Grid(texts, np.fromiter(map(cell_type, texts), np.int8), codes, written, lines)


def _with_label_joined(cells: list[str]) -> list[str]:
    """A row that was cut at every space, with a label of several words back in one cell."""
    words = len(list(takewhile(lambda cell: cell_type(cell) == Cell.WORD, cells)))
    is_row = words > 1 and len(cells) - words > 2 and Cell.WORD not in map(cell_type, cells[words:])
    return [" ".join(cells[:words]), *cells[words:]] if is_row and cells[0] != cells[1] else cells


def _may_be_title(grid: Grid, row: int) -> bool:
    """Prose, or a count of the rows. A label and then numbers is data, and a word over each column is a heading."""
    codes, below = grid.codes[row], grid.codes[row + 1 :][grid.codes[row + 1 :].any(axis=1)]
    words, numbers = (int((grid.types[codes] == cell).sum()) for cell in (Cell.WORD, Cell.NUMBER))
    next_row = grid.types[below[:1]]
    if words > 1 and (next_row == Cell.NUMBER).any() and (next_row == Cell.WORD).sum() < 2:
        return len(np.trim_zeros(codes, "b")) != len(np.trim_zeros(below.any(axis=0), "b"))
    return words > 1 or (words == 1 and numbers < 2) or grid.words(codes[codes > 0]) == [str(len(below))]


def _layouts_below(grid: Grid, header: bool | None, kind: ProblemKind) -> tuple[list[Layout], list[Layout]]:
    """The layouts without the empty rows and columns, and those with them, as a blank diagonal can leave them."""

    def layouts_of(table: Grid) -> Iterator[Layout]:
        for top, side in product((False, True) if header is None else (header,), (False, True)):
            if layout := _fitted(table, top, side, header, kind):
                yield layout

    filled_rows, filled_columns = grid.codes.any(axis=1), grid.codes.any(axis=0)
    margin = not (filled_rows[0] and filled_columns[0])
    inner = np.maximum.accumulate(filled_columns) & np.maximum.accumulate(filled_columns[::-1])[::-1]
    found = [*layouts_of(grid.part(filled_rows, inner))] or [*layouts_of(grid.part(filled_rows, filled_columns))]
    tidy = [replace(layout, has_margin=margin) for layout in found]
    widths = grid.written.sum(axis=1)
    if filled_rows.all() or (widths != widths[0]).any():
        return tidy, []
    whole = layouts_of(grid.part(slice(None), slice(widths[0])))
    return tidy, [layout for layout in whole if not layout.diagonal.any()]


def _fitted(table: Grid, has_top: bool, has_side: bool, header: bool | None, kind: ProblemKind) -> Layout | None:
    body = table.part(slice(int(has_top), None), slice(int(has_side), None))
    n, spare_rows = divmod(len(body.codes), kind.matrices)
    if spare_rows or body.codes.shape[1] > n or not (body.types[body.codes] == Cell.NUMBER).any():
        return None
    top = table.words(np.trim_zeros(table.codes[0], "b")) if has_top else None
    side = table.words(table.codes[int(has_top) :, 0]) if has_side else None
    corner = top.pop(0) if top and side and len(top) == n + 1 else None
    missing = n - body.codes.shape[1]
    codes = _right_aligned(np.pad(body.codes, ((0, 0), (0, missing))))
    layout = Layout(replace(body, codes=codes), top, side, corner, int(table.lines[0]) if has_top else None)
    if top is not None and len(top) != n:
        return None
    # Only the last cell of a blank diagonal, under no heading, can leave a column out.
    labelled = side is not None and (top is None or corner is not None or _are_words(side) or side == top)
    if missing and (missing > 1 or not labelled or layout.diagonal.any()):
        return None
    if has_side and not has_top and _is_title_over_a_triangle(layout):
        return None
    if layout.empty_triangle() is None and not (body.written | np.eye(*body.written.shape, dtype=bool)).all():
        return None
    if kind.uses_diagonal and (layout.markers() & (body.types[codes] == Cell.WORD)).any():
        return None
    return layout if _are_labels(layout, header) else None


def _is_title_over_a_triangle(layout: Layout) -> bool:
    """Whether a title has been taken for a label, which moves a diagonal of placeholders down by one."""
    below = set(layout.body.words(layout.body.codes.diagonal(-1)))
    if layout.body.codes[0].any() or len(below) != 1:
        return False
    (text,) = below
    return cell_type(text) != Cell.NUMBER or bool(re.fullmatch(r"0+([.,]0*)?|9{2,}", text))


def _right_aligned(codes: np.ndarray) -> np.ndarray:
    """An upper triangle whose rows were written from the left margin, moved to its place."""
    lengths, n = (codes > 0).sum(axis=1), codes.shape[1]
    from_left = np.arange(n) < lengths[:, None]
    if len(codes) != n or lengths[0] < n - 1 or (np.diff(lengths) != -1).any() or not codes[from_left].all():
        return codes
    if n == 2 and lengths[0] == 1:
        return codes
    moved = np.zeros_like(codes)
    moved[from_left[:, ::-1]] = codes[from_left]
    return moved


def _are_labels(layout: Layout, header: bool | None) -> bool:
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
        side_fits = _are_words(side) or (indexed and _are_ids(side) and (_are_words(top) or counts(side)))
        return side_fits and (
            bool(header) or _are_words(top) or counts(top) or (indexed and _are_words(side) and _are_ids(top))
        )
    if top:
        return bool(header) or _are_words(top) or (counts(top) and layout.n > 2)
    return not side or _are_words(side) or (counts(side) and layout.n > 3)


def _are_words(labels: list[str]) -> bool:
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


def _settled(tidy: list[Layout], as_written: list[Layout]) -> Layout:
    if as_written:
        layout = as_written[0]
        if not (layout.top or layout.side or layout.body.codes[0].any() or layout.body.codes[:, 0].any()) and tidy:
            raise LineError(
                layout.body.lines[0],
                "The empty first row and column may be a margin, or part of the matrix. Remove them, or write 0 on "
                "the diagonal.",
            )
        return layout
    bare = next((layout for layout in tidy if not layout.top and not layout.side), None)
    labelled = next((layout for layout in tidy if layout.top and layout.side), None)
    if bare and labelled:
        return _bare_or_labelled(bare, labelled)
    if len(tidy) > 1:
        raise LineError(
            tidy[0].body.lines[0], "The table can be read as a matrix in two ways. Label both its rows and its columns."
        )
    return tidy[0]


def _bare_or_labelled(bare: Layout, labelled: Layout) -> Layout:
    """A symmetric matrix with a marker on its diagonal has the same numbers along its top and side, as labels do."""
    labels, corner = labelled.top or [], labelled.corner or ""
    if _are_words(labels):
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


def no_layout(source: Source, wanted: str) -> InputError:
    """The error for a table that has no matrix's shape."""
    _, _, widths, lines = coded(source, rows(source))
    usual = int(np.bincount(widths).argmax())
    odd = np.flatnonzero(widths[1:] != usual) + 1
    if len(odd) == 1 and usual > 1:
        return LineError(
            lines[odd[0]], f"The row has {widths[odd[0]]} cells, and others have {usual}. Make them match."
        )
    return InputError(
        f"The table has {len(widths):,} rows of {widths.max():,} cells, and so is no matrix. Give {wanted}."
    )
