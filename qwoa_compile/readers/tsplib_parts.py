"""The keywords and sections of a TSPLIB file, and its distances, with the rounding that each type prescribes."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_TITLE_LINES, MAX_VALUES
from qwoa_compile.readers.notation import decimal_mark
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.rows import Row
from qwoa_compile.readers.source import LineError, Source

_KEYWORD = re.compile(r"\s*([A-Za-z_]+)\s*[:=]?(.*)")
_KEYS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_UNUSED_KEYS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "CAPACITY", "EDGE_DATA_FORMAT")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
# One triangle read by columns is the other read by rows. Each entry says: upper by rows? diagonal included?
_TRIANGLES = {
    f"{side}{'_DIAG' * diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), diagonal)
    for side, diagonal, order in itertools.product(("UPPER", "LOWER"), (False, True), ("ROW", "COL"))
}


def _nearest(metric: str) -> Callable[[np.ndarray], np.ndarray]:
    return lambda points: np.floor(cdist(points, points, metric) + 0.5)


def _geographic(points: np.ndarray) -> np.ndarray:
    """Coordinates are degrees.minutes. The published optima need TSPLIB's own π and radius."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    across = np.cos(longitude[:, None] - longitude)
    cosine = (
        (1 + across) * np.cos(latitude[:, None] - latitude) - (1 - across) * np.cos(latitude[:, None] + latitude)
    ) / 2
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1)


_DISTANCES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    **dict.fromkeys(("EUC_2D", "EUC_3D"), _nearest("euclidean")),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), _nearest("cityblock")),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), _nearest("chebyshev")),
    **dict.fromkeys(("EXACT_2D", "FLOAT_2D"), lambda points: cdist(points, points)),
    "CEIL_2D": lambda points: np.ceil(cdist(points, points)),
    "ATT": lambda points: np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10)),
    "GEO": _geographic,
}


class Places(NamedTuple):
    distances: np.ndarray
    names: list[str]
    points: np.ndarray | None
    """The coordinates that the distances come from, if they do."""


class Parts:
    """Each keyword's line and first word, and each section's numbers."""

    def __init__(
        self, source: Source, types: Sequence[str], more_keys: Sequence[str] = (), more_sections: Sequence[str] = ()
    ) -> None:
        self.source = source
        self.keys: dict[str, tuple[int, str]] = {}
        self.sections: dict[str, Numbers] = {}
        keys, sections = (*_KEYS, *more_keys), (*_SECTIONS, *more_sections)
        mark = decimal_mark(source, (row for row in _rows(source) if not row[1][0][0].isalpha()))
        section = None
        for numeric, group in itertools.groupby(_rows(source), key=lambda row: not row[1][0][0].isalpha()):
            if numeric and section is not None:
                self.sections[section] = Numbers.of_rows(group, mark)
                continue
            for line, cells in group:
                match = _KEYWORD.match(" ".join(cells))
                key, rest = (match[1].upper(), match[2].upper().split()) if match else ("", [])
                section = key if key in sections else None
                if key == "EOF":
                    return
                if key in self.keys or (key in sections and rest):
                    raise LineError(
                        line, f"{key} must appear once, and a section's numbers start below it. Correct it."
                    )
                if key in (*keys, *sections):
                    self.keys[key] = line, (rest or [""])[0]
                elif key.endswith("_SECTION"):
                    raise LineError(line, f"{key:.40} adds rules that are not supported. Remove the section.")
                elif self.sections or (numeric and self.keys) or len(source.notes) > MAX_TITLE_LINES:
                    raise LineError(
                        line, f"{cells[0]!r:.40} is neither a section's number nor a keyword. Correct the line."
                    )
                elif key not in _UNUSED_KEYS:
                    source.note(f"Line {line} has no TSPLIB keyword, and is skipped.")
                if key == "TYPE":
                    self._choice(key, types)

    def places(self) -> Places:
        n = self.number("DIMENSION").count(0, "cities", MAX_VALUES)
        kind = self._choice("EDGE_WEIGHT_TYPE", ("EXPLICIT", *_DISTANCES))
        numbers = self.section("EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION")
        if kind != "EXPLICIT":
            names, points = _cities(self.source, n, numbers, 3 if kind.endswith("3D") else 2)
            return Places(_DISTANCES[kind](points), names, points)
        distances = _matrix(n, numbers, self._choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES)))
        return Places(distances, [str(city + 1) for city in range(n)], None)

    def number(self, key: str) -> Numbers:
        line, value = self._entry(key)
        return Numbers.of_rows([(line, [value])])

    def section(self, name: str) -> Numbers:
        if name not in self.sections or not len(self.sections[name].values):
            raise InputError(f"{name} is missing or empty. The file may be cut short.")
        return self.sections[name]

    def _entry(self, key: str) -> tuple[int, str]:
        if key not in self.keys:
            raise InputError(f"{key} is missing. Add it, or check `format`.")
        return self.keys[key]

    def _choice(self, key: str, choices: Sequence[str]) -> str:
        line, value = self._entry(key)
        if value not in choices:
            raise LineError(line, f"{key} is {value!r:.40}, which is not supported. Use {', '.join(choices)}.")
        return value


def _rows(source: Source) -> Iterator[Row]:
    split = ((number, line.replace(";", " ").split()) for number, line in source.lines())
    return ((number, cells) for number, cells in split if cells and cells[0][0] != "#")


def _matrix(n: int, numbers: Numbers, layout: str) -> np.ndarray:
    if layout == "FULL_MATRIX":
        numbers.expect(n * n, f"{layout} with DIMENSION {n}")
        return numbers.values.reshape(n, n)
    upper, diagonal = _TRIANGLES[layout]
    numbers.expect(n * (n - 1) // 2 + n * diagonal, f"{layout} with DIMENSION {n}")
    lower = np.tri(n, k=diagonal - 1, dtype=bool)
    matrix = np.zeros((n, n))
    matrix[lower.T if upper else lower] = numbers.values
    return matrix + matrix.T


def _cities(source: Source, n: int, numbers: Numbers, dimensions: int) -> tuple[list[str], np.ndarray]:
    table = numbers.table(1 + dimensions, f"a city's number and {dimensions} coordinates")
    numbers.expect(n * (1 + dimensions), f"DIMENSION {n}")
    _, first = np.unique(table[:, 0], return_index=True)
    for row in np.setdiff1d(np.arange(n), first)[:1]:
        raise LineError(numbers.lines[row], f"City {table[row, 0]:g} is listed twice. Give each its own number.")
    if (np.diff(table[:, 0]) < 0).any():
        source.note("The cities are not in the order of their numbers. Solutions follow the file's order.")
    return [f"{number:.15g}" for number in table[:, 0]], table[:, 1:]
