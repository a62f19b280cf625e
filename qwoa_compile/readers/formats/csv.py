"""Any table: its shape, its headings and the problem asked for show whether it holds edges, points or a matrix."""

import re

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.inputs import headings
from qwoa_compile.readers.formats import edges, matrix, points
from qwoa_compile.readers.notation import is_number
from qwoa_compile.readers.sheet import Sheet, read_sheet
from qwoa_compile.readers.source import Source

_FRACTION = re.compile(r"[.,]\d*[1-9](?!\d*[eE])")


def read(source: Source) -> Problem:
    sheet, options = read_sheet(source), source.options
    problem = options.problem or (None if options.k is None else "kmeans")
    if problem == "tsp" and options.columns is None and _holds_distances(sheet):
        return matrix.from_sheet(source, sheet)
    if problem in ("kmeans", "tsp"):
        return points.from_sheet(source, sheet)
    if problem == "qap" or (problem and options.columns is None and not _holds_edges(sheet, problem)):
        return matrix.from_sheet(source, sheet)
    if problem or (_holds_edges(sheet, "maxcut") and _is_plainly_a_graph(sheet)):
        return edges.from_sheet(source, sheet)
    raise InputError(
        "The table does not say which problem it holds. Give `k` for k-means on its rows, or `problem` with maxcut, "
        "mis, qubo, ising, tsp or qap."
    )


def _small_square(sheet: Sheet) -> np.ndarray | None:
    """The numbers of a bare square table, if it is so small that its rows could be edges or points."""
    if sheet.width != len(sheet.codes) or sheet.width > 3 or not all(sheet.numeric) or not sheet.codes.all():
        return None
    return sheet.numbers(list(range(sheet.width)))


def _holds_distances(sheet: Sheet) -> bool:
    labelled = [column for column in (0, -1) if not sheet.numeric[column]]
    if any(len({*sheet.texts(column)} & {*(sheet.headings or ())}) > 1 for column in labelled):
        return True
    if not matrix.is_square(sheet) or (sheet.width < 6 and {"x", "y"} <= set(map(sheet.heading, range(sheet.width)))):
        return False
    size = min(len(sheet.codes), sheet.width - matrix.has_side_labels(sheet))
    diagonal = [sheet.cells[code] for code in sheet.codes[-size:, -size:].diagonal()]
    return size > 3 or len({sheet.parse(sheet.lines[0], cell) if is_number(cell) else 0 for cell in diagonal}) == 1


def _holds_edges(sheet: Sheet, problem: str) -> bool:
    top = sheet.headings or sheet.row(0)
    if headings.names_ends(top) and not (matrix.is_square(sheet) and len(top) > 3 and max(map(len, top)) == 1):
        return True
    if sheet.width < 2 or not sheet.numeric[1]:
        return sheet.width > 1
    if problem in ("qubo", "ising") and not matrix.is_square(sheet) and matrix.has_numbered_top_row(sheet):
        raise InputError("The table may be a matrix under headings, or entries. Say `header=True` or `format='edges'`.")
    small = _small_square(sheet)
    if small is None:
        return not matrix.is_square(sheet) and (sheet.width <= 3 or sheet.heading(sheet.width - 1) in headings.WEIGHTS)
    if problem in ("maxcut", "mis"):
        return bool(small.diagonal().any() or (np.tril(small).any() and (small != small.T).any()))
    ends = small[:, :2]
    if len(small) == 3 and sheet.headings is None and np.isin(ends, range(6)).all() and len({*map(tuple, ends)}) == 3:
        raise InputError(
            "The table may be a 3 × 3 matrix or three entries `i j value`. Say `format='matrix'` or `format='edges'`."
        )
    return False


def _is_plainly_a_graph(sheet: Sheet) -> bool:
    """Whole numbers under headings such as x and y are more likely to be points."""
    if headings.names_ends(sheet.headings or ()) or not any(sheet.numeric[:2]):
        return True
    ends = (sheet.cells[code] for code in np.unique(sheet.codes[:, :2]))
    fractions = any(map(_FRACTION.search, ends))
    return sheet.headings is None and all(sheet.numeric[:2]) and not fractions
