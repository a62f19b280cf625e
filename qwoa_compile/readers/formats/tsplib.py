"""TSPLIB's symmetric and asymmetric tours, with the rounding that each distance type prescribes."""

import itertools
import re
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial.distance import cdist

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_TITLE_LINES, MAX_VALUES
from qwoa_compile.problems.inputs.matrices import Matrix, has_empty_triangle
from qwoa_compile.problems.tours import tour
from qwoa_compile.readers.building import matrix_problem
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
    "CEIL_2D": lambda points: np.ceil(cdist(points, points)),
    "ATT": lambda points: np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10)),
    "GEO": _geographic,
}


def read(source: Source) -> Problem:
    keys, sections = _parts(source)
    line, size = _entry(keys, "DIMENSION")
    n = Numbers.of_rows([(line, [size])]).count(0, "cities", MAX_VALUES)
    kind = _choice(keys, "EDGE_WEIGHT_TYPE", ("EXPLICIT", *_DISTANCES))
    wanted = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
    if wanted not in sections or not len(sections[wanted].values):
        raise InputError(f"{wanted} is missing or empty. The file may be cut short.")
    if kind != "EXPLICIT":
        names, points = _cities(source, n, sections[wanted], 3 if kind.endswith("3D") else 2)
        return tour(_DISTANCES[kind](points), names, points)
    distances = _matrix(n, sections[wanted], _choice(keys, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES)))
    stated = keys.get("TYPE", (0, ""))[1]
    if stated == "ATSP":
        source.assume(directed=True)
    elif stated == "TSP" and (distances != distances.T).any() and not has_empty_triangle(distances):
        source.note("TYPE is TSP, but the matrix is not symmetric. It is read as written.")
    return matrix_problem(source, Matrix(distances, [str(city + 1) for city in range(n)]), "tsp")


def _parts(source: Source) -> tuple[dict[str, tuple[int, str]], dict[str, Numbers]]:
    """Each keyword's line and first word, and each section's numbers."""
    keys: dict[str, tuple[int, str]] = {}
    sections: dict[str, Numbers] = {}
    mark = decimal_mark(source, (row for row in _rows(source) if not row[1][0][0].isalpha()))
    section = None
    for numeric, group in itertools.groupby(_rows(source), key=lambda row: not row[1][0][0].isalpha()):
        if numeric and section is not None:
            sections[section] = Numbers.of_rows(group, mark)
            continue
        for line, cells in group:
            match = _KEYWORD.match(" ".join(cells))
            key, rest = (match[1].upper(), match[2].upper().split()) if match else ("", [])
            section = key if key in _SECTIONS else None
            if key == "EOF":
                return keys, sections
            if key in keys or (key in _SECTIONS and rest):
                raise LineError(line, f"{key} must appear once, and a section's numbers start below it. Correct it.")
            if key in (*_KEYS, *_SECTIONS):
                keys[key] = line, (rest or [""])[0]
            elif key.endswith("_SECTION"):
                raise LineError(line, f"{key:.40} adds rules to the tour that are not supported. Remove the section.")
            elif sections or (numeric and keys) or len(source.notes) > MAX_TITLE_LINES:
                raise LineError(
                    line, f"{cells[0]!r:.40} is neither a section's number nor a keyword. Correct the line."
                )
            elif key not in _UNUSED_KEYS:
                source.note(f"Line {line} has no TSPLIB keyword, and is skipped.")
            if key == "TYPE":
                _choice(keys, key, ("TSP", "ATSP"))
    return keys, sections


def _rows(source: Source) -> Iterator[Row]:
    split = ((number, line.replace(";", " ").split()) for number, line in source.lines())
    return ((number, cells) for number, cells in split if cells and cells[0][0] != "#")


def _entry(keys: dict[str, tuple[int, str]], key: str) -> tuple[int, str]:
    if key not in keys:
        raise InputError(f"{key} is missing. Add it, or check `format`.")
    return keys[key]


def _choice(keys: dict[str, tuple[int, str]], key: str, choices: tuple[str, ...]) -> str:
    line, value = _entry(keys, key)
    if value not in choices:
        raise LineError(line, f"{key} is {value!r:.40}, which is not supported. Use {', '.join(choices)}.")
    return value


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
