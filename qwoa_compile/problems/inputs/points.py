"""Points, and the distances between them in the plane or on the globe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.arrays import is_real, numbers
from qwoa_compile.problems.inputs.labels import as_names, by_label, is_frame, label_text, labels_of
from qwoa_compile.problems.inputs.reading import Reading

POINTS_KEY = {"points": ("coordinates", "coords", "data")}
EARTH_RADIUS_KM = 6371.0
MIN_COUNTED_ROWS = 4
"""In fewer rows, a coordinate may well count them by chance."""


@dataclass(frozen=True)
class Points:
    coordinates: np.ndarray
    """A point on each row."""
    names: Sequence[str] | None = None
    headings: Sequence[str] = ()
    """What each coordinate is called, if the data says."""

    def on_globe(self) -> np.ndarray | None:
        """Each point's latitude and longitude in degrees, if the headings name them."""
        if not (columns := headings.names_globe(self.headings)):
            return None
        angles = self.coordinates[:, columns]
        if any({"rad", "radian", "radians"} & {*headings.words_of(self.headings[column])} for column in columns):
            angles = np.degrees(angles)
        for row, column in np.argwhere(np.abs(angles) > (90, 360))[:1]:
            raise InputError(
                f"Point {row + 1} has the {('latitude', 'longitude')[column]} {angles[row, column]:g}, which is not on "
                "the globe. Use degrees, or head the columns x and y for a plane."
            )
        return angles

    def distances(self, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        """The distance between each two points, and where to draw each."""
        from scipy.spatial.distance import cdist

        if (angles := self.on_globe()) is not None:
            reading.note("Distances are great-circle kilometres, from the latitudes and longitudes alone.")
            return great_circle_km(angles), angles[:, ::-1]
        reading.note("Distances are Euclidean, with no rounding. Columns headed lat and lon would be on the globe.")
        return cdist(self.coordinates, self.coordinates), self.coordinates


def great_circle_km(angles: np.ndarray) -> np.ndarray:
    """The distances between rows of (latitude, longitude) in degrees, on a sphere of the Earth's mean radius."""
    from scipy.spatial.distance import cdist

    latitude, longitude = np.radians(angles).T
    across = np.cos(latitude)
    unit = np.column_stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])
    # Unit vectors an angle θ apart are joined by a chord of length 2 sin(θ/2).
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, cdist(unit, unit) / 2)))


def points_of(given: Any, reading: Reading, names: Iterable[object] | None = None) -> Points:
    """Points from rows of coordinates, a DataFrame, a list of objects, or a dict of any one point's spellings."""
    labels = labels_of(given)
    if isinstance(given, Mapping) and (headings.names_globe(labels or ()) or {"x", "y"} <= set(given)):
        columns, labels = (
            {key: np.ravel(np.array(values, dtype=object)).tolist() for key, values in given.items()},
            None,
        )
    elif is_frame(given):
        columns = {label_text(heading): column.tolist() for heading, column in given.items()}
        if len(columns) < given.shape[1]:
            raise InputError("points has two columns with one heading. Make them differ.")
    else:
        rows = by_label(given, "points", None)
        if not (isinstance(rows, list) and rows and all(isinstance(row, Mapping) for row in rows)):
            rows = rows[:, None] if hasattr(given, "iloc") else rows
            return Points(numbers(rows, "points", (None, None)), as_names(names, labels))
        columns = {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    return _of_columns({str(key): values for key, values in columns.items()}, reading, names, labels)


def _of_columns(
    columns: dict[str, list[Any]], reading: Reading, names: Iterable[object] | None, labels: Sequence[str] | None
) -> Points:
    """As in a table's file, ids, names and class labels are not coordinates."""
    others = [
        heading
        for place, (heading, values) in enumerate(columns.items())
        if not any(map(_is_quantity, values))
        or _holds_labels(heading, values)
        or (place == 0 and len(values) >= MIN_COUNTED_ROWS and _counts_rows(list(columns), values))
    ]
    kept = [heading for heading in columns if heading not in others]
    if not kept:
        raise InputError("points has no column of coordinates. Give each point some numbers.")
    numeric = [heading for heading in others if all(map(is_real, columns[heading]))]
    if doubtful := [heading for heading in numeric if not headings.is_id(heading)]:
        reading.warn(
            f"Columns of numbers are left out, as labels: {', '.join(doubtful):.200}. If they are coordinates, "
            "rename them, or give the points as plain rows."
        )
    if plain := [heading for heading in others if heading not in doubtful]:
        reading.note(f"Columns left out, as ids or text: {', '.join(plain):.200}.")
    for heading in sorted(others, key=lambda heading: is_real(columns[heading][0])):
        if labels is None and len(set(texts := list(map(label_text, columns[heading])))) == len(texts):
            labels = texts
    coordinates = numbers([columns[heading] for heading in kept], "points", (None, None)).T
    return Points(coordinates, as_names(names, labels), kept)


def _holds_labels(heading: str, values: list[Any]) -> bool:
    """A bare "number" or "no" may also head a quantity, and so must tell the points apart."""
    if not headings.is_label(heading) or any(is_real(value) and value % 1 for value in values):
        return False
    return headings.plain(heading) not in headings.VAGUE_IDS or len(set(map(label_text, values))) == len(values)


def _counts_rows(top: Sequence[str], values: list[Any]) -> bool:
    """Whether the first column is a count, and the headings show that it is no coordinate."""
    counts = values in (list(range(len(values))), list(range(1, len(values) + 1)))
    return counts and len(top) > 1 and headings.starts_with_row_numbers(top)


def _is_quantity(value: Any) -> bool:
    """A number in quotes counts, so that it is refused and not left out."""
    if isinstance(value, str):
        return value.strip().lstrip("+-").replace(".", "", 1).replace(",", "", 1).isdecimal()
    return isinstance(value, bool) or (is_real(value) and value == value)
