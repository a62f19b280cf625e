"""What the usual column headings mean."""

import re
from collections.abc import Sequence

WEIGHT = ("weight", "w", "wt", "weights", "edgeweight")
WEIGHTS = (*WEIGHT, "value", "cost", "distance", "length", "bias", "coefficient")
IDS = (
    "",
    "id",
    "idx",
    "index",
    "row",
    "rowname",
    "rownames",
    "rowid",
    "no",
    "nr",
    "number",
    "unnamed0",
    "node",
    "point",
)
VAGUE_IDS = ("no", "nr", "number", "index", "row", "point")
THINGS = (
    *("customer", "client", "site", "sample", "case", "item", "record", "obs", "observation", "subject", "stop"),
    *("location", "station", "store", "town", "place", "vertex", "key", "serial", "seq", "num", "patient", "student"),
)
"""What a column is headed that numbers the rows without saying so."""
NAMES = ("name", "names", "city", "label")
CLASSES = ("label", "labels", "class", "cluster", "target", "group", "category", "species")
TOTALS = ("total", "totals", "grandtotal", "sum", "mean", "average")

_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("origin", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("start", "end"),
    ("tail", "head"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("sourceid", "targetid"),
    ("u", "v"),
    ("i", "j"),
    ("row", "col"),
    ("row", "column"),
    *((stem + a, stem + b) for stem in ("node", "vertex", "id", "name", "city") for a, b in ("12", "ab", "uv", "ij")),
    *((a + stem, b + stem) for stem in ("city", "id") for a, b in (("from", "to"), ("origin", "destination"))),
)
_LATITUDE = re.compile(r"(?:intpt)?lat(?:s|d|dd|deg)?|latt?itud(?:es?|ine)?|breite(?:ngrad)?")
_LONGITUDE = re.compile(r"(?:intpt)?(?:long?|lng)(?:s|d|dd|deg)?|longt?itud(?:es?|ine)?|l(?:ä|ae)nge(?:ngrad)?")


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def is_id(heading: str) -> bool:
    return plain(heading) in IDS or bool(re.search(r"(?i:[\W_](?:id|no)\.?)$|[a-z]I[dD]$", heading))


def names_ends(headings: Sequence[str]) -> list[int]:
    """The two columns that hold an edge's ends, if the headings say so."""
    found = list(map(plain, headings))
    return next(([found.index(u), found.index(v)] for u, v in _ENDS if u in found and v in found), [])


def words_of(heading: str) -> list[str]:
    """The words of a heading such as "stop_lat", "decimalLatitude" or "Lat (°N)", in lower case."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def names_globe(headings: Sequence[str]) -> list[int]:
    """The column of latitudes and then that of longitudes, if the headings name exactly one of each."""
    latitudes, longitudes = (
        [column for column, heading in enumerate(headings) if any(map(angle.fullmatch, words_of(heading)))]
        for angle in (_LATITUDE, _LONGITUDE)
    )
    return latitudes + longitudes if len(latitudes) == len(longitudes) == 1 and latitudes != longitudes else []


def starts_with_row_numbers(headings: Sequence[str]) -> bool:
    """Whether a first column that counts the rows is no coordinate: its heading says so, or others name the axes."""
    axes = names_globe(headings)
    has_axes = {"x", "y"} <= set(map(plain, headings)) or (bool(axes) and 0 not in axes)
    return len(plain(headings[0])) > 2 and (has_axes or bool({*words_of(headings[0])} & {*THINGS, *IDS}))


def is_label(heading: str) -> bool:
    """Whether a column under this heading tells points apart or sorts them into classes."""
    return is_id(heading) or plain(heading) in (*CLASSES, *NAMES)
