"""A table with a point on each row. Ids, names and class labels are not coordinates."""

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.points import Points
from qwoa_compile.readers.building import point_problem
from qwoa_compile.readers.notation import is_number
from qwoa_compile.readers.sheet import Sheet, read_sheet
from qwoa_compile.readers.source import LineError, Source

_YEARS = range(1900, 2100)
_MIN_COUNTED_ROWS = 4


def read(source: Source) -> Problem:
    return from_sheet(source, read_sheet(source))


def from_sheet(source: Source, sheet: Sheet) -> Problem:
    if sheet.headings is None and source.options.header is None:
        if _starts_with_headings(sheet):
            sheet = sheet.under_headings(source)
        else:
            source.note(f"Line {sheet.lines[0]} is read as a point. `header=True` changes that.")
    problem = source.options.problem or "kmeans"
    columns = sheet.chosen_columns(source) or _coordinates(source, sheet, problem)
    return point_problem(source, Points(sheet.numbers(columns), _names(sheet, columns)), problem)


def _starts_with_headings(sheet: Sheet) -> bool:
    """Headings can be numbers: years, or the column numbers that pandas writes."""
    first, *rest = sheet.row(0)
    if len(sheet.codes) < 2 or not all(cell.isdecimal() and len(cell) < 5 for cell in rest):
        return False
    if not is_number(first) and (sheet.numeric[0] or headings.plain(first) in (*headings.IDS, *headings.NAMES)):
        return not first or not sheet.numeric[0] or headings.is_id(first)
    run = [int(cell) for cell in (first, *rest) if cell.isdecimal() and len(cell) < 5]
    if len(run) < max(2, sum(sheet.numeric)) or (np.diff(run) != 1).any():
        return False
    fractions = not any(cell.lstrip("-").isdecimal() for code in sheet.codes[1:9].flat for cell in [sheet.cells[code]])
    if run[0] in _YEARS or (run[0] == 0 and (fractions or len(run) > 2)):
        raise LineError(
            sheet.lines[0], "The first row may be headings or a point. Say `header=True` or `header=False`."
        )
    return False


def _coordinates(source: Source, sheet: Sheet, problem: str) -> list[int]:
    reasons = {column: why for column in range(sheet.width) if (why := _why_left_out(sheet, column, problem))}
    columns = [column for column in range(sheet.width) if column not in reasons]
    if reasons:
        listed = ", ".join(f"{sheet.label(column)} ({why})" for column, why in reasons.items())
        source.note(f"Columns left out: {listed:.200}. `columns` changes that.")
    if not columns:
        raise InputError("No column holds coordinates. Check the separator, or pick columns with `columns`.")
    if problem == "tsp" and (len(columns) not in (2, 3) or (len(columns) == 3 and _may_be_legs(sheet, columns))):
        raise InputError(
            "A tour needs a square matrix of distances, or 2 or 3 coordinates for each city, and this table is not "
            "plainly either. Correct it, or pick the coordinates with `columns`."
        )
    if columns[0] == 0 and len(columns) > 1 and _counts_rows(sheet) and len(sheet.codes) >= _MIN_COUNTED_ROWS:
        if sheet.headings is None:
            others = ",".join(str(column + 1) for column in columns[1:8])
            raise InputError(
                f"Column 1 counts the rows, so it may be an id or a coordinate. Say `columns='{others}'` to leave it "
                f"out, or `columns='1,{others}'` to keep it."
            )
        source.note(f"Column {sheet.label(0)} counts the rows, but is kept as a coordinate. `columns` changes that.")
    return columns


def _why_left_out(sheet: Sheet, column: int, problem: str) -> str | None:
    if not sheet.numeric[column]:
        return "text" if sheet.codes[:, column].any() else "empty"
    if sheet.headings is None:
        counts_cities = problem == "tsp" and column == 0 and sum(sheet.numeric) > 2 and _counts_rows(sheet)
        return "it counts the rows" if counts_cities else None
    heading = sheet.heading(column) or ""
    if headings.is_id(sheet.headings[column]) and (heading or column == 0):
        return "an id"
    if column == 0 and _counts_rows(sheet) and len(sheet.codes) >= _MIN_COUNTED_ROWS and len(heading) > 2:
        return "it counts the rows"
    return "a label" if heading in (*headings.CLASSES, *headings.NAMES) else None


def _counts_rows(sheet: Sheet) -> bool:
    texts = sheet.texts(0)
    return any(texts == [str(row + first) for row in range(len(texts))] for first in (0, 1))


def _may_be_legs(sheet: Sheet, columns: list[int]) -> bool:
    if sheet.headings is not None:
        return bool(headings.names_ends(sheet.headings))
    return not (sheet.numbers(columns[:2]) % 1).any()


def _names(sheet: Sheet, coordinates: list[int]) -> list[str] | None:
    """The first other column that tells every point apart, with text before ids."""
    others = sorted(set(range(sheet.width)) - set(coordinates))
    for column in sorted(others, key=lambda column: sheet.numeric[column]):
        named = not sheet.numeric[column] or (sheet.headings is not None and headings.is_id(sheet.headings[column]))
        if named and sheet.codes[:, column].all() and len(np.unique(sheet.codes[:, column])) == len(sheet.codes):
            return sheet.texts(column)
    return None
