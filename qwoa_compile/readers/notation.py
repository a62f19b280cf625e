"""Numbers as people write them: with a decimal point or comma, and perhaps in groups of three digits."""

import re
from collections.abc import Callable, Iterable

from qwoa_compile.limits import MAX_MAGNITUDE
from qwoa_compile.readers.source import LineError, Source

Parser = Callable[[int, str], float]
"""From a line's number and one of its cells to a finite number."""

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TYPOGRAPHY |= {ord(mark) + 0xFEE0: mark for mark in "0123456789+-.,"}  # Their full-width forms.
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)", re.IGNORECASE)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+|[0-9]+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}][0-9]{{{int(mark == ',')},}})?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def is_number(cell: str) -> bool:
    """Whether `cell` is meant as a number, in either notation. NaN counts, so that it is refused and not skipped."""
    plain = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
    return any(pattern.fullmatch(plain) for pattern in (*_PATTERNS.values(), _NOT_FINITE))


def decimal_mark(source: Source, rows: Iterable[tuple[int, list[str]]]) -> str:
    """Either "point" or "comma": as the user says, or as the first number shows that can be read only one way."""
    if source.options.decimal:
        return source.options.decimal
    # Semicolons between numbers come from places where a point groups thousands.
    semicolons = ";" in source.text and bool(re.search(r'\d"?;|; ?"?\d', source.text))
    if not semicolons and "," not in source.text:
        return "point"
    doubt = None
    for line, cells in rows:
        for cell in cells:
            if "," in cell or "." in cell:
                fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell.translate(_TYPOGRAPHY))]
                if fits == ["comma"]:
                    source.note(f"Commas in numbers are decimal marks, as in {cell:.20} on line {line}.")
                if len(fits) == 1:
                    return fits[0]
                if fits and (semicolons or "," in cell):
                    doubt = doubt or (line, cell)
    if doubt:
        raise LineError(
            doubt[0], f"{doubt[1]:.40} may have decimals or thousands. Say `decimal='comma'` or `decimal='point'`."
        )
    return "point"


def number_parser(mark: str = "point") -> Parser:
    pattern, to_python = _PATTERNS[mark], _TO_PYTHON[mark]

    def parse(line: int, cell: str) -> float:
        plain = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
        if pattern.fullmatch(plain):
            if abs(value := float(plain.translate(to_python))) <= MAX_MAGNITUDE:
                return value
        elif not cell:
            raise LineError(line, "A number is missing. Fill the empty cell, or remove the row.")
        elif not is_number(cell):
            raise LineError(line, f"{cell!r:.40} is not a number. Correct it, or name the file's format with `format`.")
        elif not _NOT_FINITE.fullmatch(plain):
            raise LineError(line, f"{cell:.40} does not have the decimal {mark} used elsewhere. Use one notation.")
        raise LineError(line, f"{cell:.40} is not a finite number up to {MAX_MAGNITUDE:g}. Replace it with one.")

    return parse
