"""Files in the DIMACS manner: `c` starts a comment, and one `p` line declares the sizes."""

import re
from collections.abc import Iterator

from qwoa_compile.errors import InputError
from qwoa_compile.readers.rows import Row
from qwoa_compile.readers.source import LineError, Source

_DATA = re.compile(r"(?:[a-z] )?[-+]?\d+ [-+]?\d+(?: \S+)?")


def keyed_rows(source: Source, header: str) -> tuple[Row, Iterator[Row]]:
    """The `p` line, which must look like `header`, and the rows after it, in lower case."""
    body = _uncommented(source)
    for titles, (line, cells) in enumerate(body):
        if cells[0] == "p":
            if len(cells) != len(header.split()):
                raise LineError(line, f"Expected `{header}`. Correct the line, or check `format`.")
            if titles:
                source.note(f"The text before line {line} is skipped as a title.")
            return (line, cells), body
        if _DATA.fullmatch(" ".join(cells)):
            raise LineError(line, f"Data comes before the line `{header}`. Add that line, or check `format`.")
    raise InputError(f"The line `{header}` is missing. Add it, or check `format`.")


def _uncommented(source: Source) -> Iterator[Row]:
    for number, line in source.lines():
        cells = line.lower().replace(";", " ").split()
        if cells and cells[0][0] not in "c#%":
            yield number, cells
