"""An Excel workbook's sheet as CSV text, so that it means what the same table means in any other file."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import zip_longest
from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_FILE_BYTES, MAX_TABLE_ENTRIES, check_limit


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\3\4") and b"xl/workbook.xml" in data


def sheet_as_csv(data: bytes, sheet: str | None) -> str:
    """The sheet of that name or number from 1, or else the only one that holds anything. Row i becomes line i."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_limit(sum(part.file_size for part in archive.infolist()), MAX_FILE_BYTES, "bytes in the workbook")
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it skips.
            rows = _values(data, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip layers raise.
        raise InputError(f"The workbook is damaged ({error!s:.80}). Save it again, as xlsx or CSV.") from None
    width = max(map(len, rows))
    check_limit(width * len(rows), 2 * MAX_TABLE_ENTRIES, "cells")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*row, *[""] * (width - len(row))] for row in rows)
    return text.getvalue()


def _values(data: bytes, sheet: str | None) -> list[list[str]]:
    from openpyxl import load_workbook

    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as results,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        name = _chosen_sheet(formulas, sheet)
        rows, cells = [], 0
        for values, sources in zip(_rows(results[name]), _rows(formulas[name]), strict=True):
            for value, cell in zip_longest(values, sources):
                # A formula whose result is the empty text has that saved, as the type str.
                if cell.data_type == "f" and value.value is None and value.data_type != "str":
                    raise InputError(
                        f"Cell {cell.coordinate} holds a formula with no saved result. Open the workbook in a "
                        "spreadsheet program and save it, or write the value."
                    )
            check_limit(cells := cells + len(values), 2 * MAX_TABLE_ENTRIES, "cells")
            rows.append(["" if cell.value is None else " ".join(str(cell.value).split()) for cell in values])
        return rows


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs record a smaller sheet than they write.
    return iter(sheet.iter_rows())


def _chosen_sheet(book: Any, asked: str | None) -> str:
    names = [sheet.title for sheet in book.worksheets]
    filled = [name for name in names if any(cell.value is not None for row in _rows(book[name]) for cell in row)]
    if not filled:
        raise InputError("The workbook is empty. Add the data.")
    if asked is None and len(filled) == 1:
        return str(filled[0])
    known = {str(number): name for number, name in enumerate(names, 1)} | {name.casefold(): name for name in names}
    if asked is not None and known.get(str(asked).casefold()) in filled:
        return str(known[str(asked).casefold()])
    fault = f"{len(filled)} sheets hold data" if asked is None else f"No sheet {asked!r:.40} holds data"
    raise InputError(f"{fault}. Say {' or '.join(f'`sheet={name!r}`' for name in filled[:8])}.")
