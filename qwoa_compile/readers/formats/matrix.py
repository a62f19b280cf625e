"""A matrix as a table, with or without labels along its top and its side."""

from dataclasses import replace

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.readers.building import matrix_problem
from qwoa_compile.readers.sheet import Sheet, read_sheet
from qwoa_compile.readers.source import Source

_NO_DISTANCE = ("", "-", "–", "x", "inf", "∞", "na", "nan")


def read(source: Source) -> Problem:
    return from_sheet(source, read_sheet(source))


def from_sheet(source: Source, sheet: Sheet) -> Problem:
    if sheet.headings is None and source.options.header is None and _starts_with_numbered_headings(sheet):
        sheet = sheet.under_headings(source)
    side = has_side_labels(sheet)
    names = sheet.texts(0) if side else sheet.headings
    columns = list(range(side, sheet.width))
    if side and sheet.headings and names is not None and sheet.headings[1:] != names:
        if sorted(sheet.headings[1:]) == sorted(names) and len(set(names)) == len(names):
            columns = [sheet.headings.index(name, 1) for name in names]
            source.note("The columns are put in the order of the rows, by their labels.")
        else:
            source.note("The labels along the top and the side differ. Row i and column i are taken to match.")
    if not columns:
        raise InputError("No column holds numbers. Check the separator and `format`.")
    if source.options.problem in ("tsp", "maxcut", "mis") and len(columns) == len(sheet.codes):
        sheet = _with_zero_for_a_blank_diagonal(sheet, columns)
    return matrix_problem(source, Matrix(sheet.numbers(columns), names), source.options.problem)


def has_side_labels(sheet: Sheet) -> bool:
    if sheet.headings is None:
        return not sheet.numeric[0] and sheet.width > 1
    return not sheet.numeric[0] or not sheet.headings[0] or sheet.headings[1:] == sheet.texts(0)


def is_square(sheet: Sheet) -> bool:
    if sheet.headings is None and _starts_with_numbered_headings(sheet):
        return True
    return sheet.width - has_side_labels(sheet) == len(sheet.codes)


def _starts_with_numbered_headings(sheet: Sheet) -> bool:
    top = sheet.row(0)
    if sheet.width > 1 and top[1:] == sheet.texts(0)[1:] and not top[0].lstrip("-")[:1].isdecimal():
        return True
    if not has_numbered_top_row(sheet):
        return False
    # Four rows of three may be edges, unless the three below have a matrix's empty diagonal.
    return sheet.width > 3 or not any(sheet.cells[code].strip("0.,") for code in sheet.codes[1:].diagonal())


def has_numbered_top_row(sheet: Sheet) -> bool:
    """Whether the first row counts the columns, as pandas writes them, above a square."""
    counts = any(sheet.row(0) == [str(column + first) for column in range(sheet.width)] for first in (0, 1))
    return counts and len(sheet.codes) == sheet.width + 1 > 3


def _with_zero_for_a_blank_diagonal(sheet: Sheet, columns: list[int]) -> Sheet:
    diagonal = np.arange(len(columns)), columns
    if not all(sheet.cells[code].lower() in _NO_DISTANCE for code in sheet.codes[diagonal]):
        return sheet
    codes = sheet.codes.copy()
    codes[diagonal] = len(sheet.cells)
    return replace(sheet, cells=[*sheet.cells, "0"], codes=codes)
