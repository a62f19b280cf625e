"""Pairs as JSON and Python spell them: rows [u, v, weight], objects, dicts, and DataFrames of edges."""

import sys
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.arrays import is_real, is_sparse
from qwoa_compile.problems.inputs.labels import is_frame, label_text
from qwoa_compile.problems.inputs.matrices import has_empty_triangle


class Entry(NamedTuple):
    u: Any
    v: Any
    attributes: Mapping[str, Any]


class Numbering(NamedTuple):
    n: int
    indices: np.ndarray
    names: Sequence[str] | None


def entries_of(given: Any, name: str) -> list[Entry]:
    """The entries of a list of rows or objects, a dict keyed by pairs, a dict of neighbours or a DataFrame."""
    if hasattr(given, "has_edge"):
        raise InputError(f"{name} is a graph. Give its adjacency matrix, with each direction that should count.")
    if is_frame(given):
        given = given.to_dict("records")
    elif isinstance(given, Mapping) or hasattr(given, "iloc"):
        given = [row for key, value in given.items() for row in _rows_under(key, value)]
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        raise InputError(f"{name} is not a list. Write it as […].")
    return [_entry(row, f"{name}[{place}]") for place, row in enumerate(given)]


def lists_neighbours(key: Any, value: Any) -> bool:
    """Whether an item of a dict is a vertex and its neighbours, and not a pair and its weight or attributes."""
    if isinstance(value, Mapping):
        return not (isinstance(key, tuple) and all(isinstance(name, str) for name in value))
    return isinstance(value, list | tuple | set)


def _rows_under(key: Any, value: Any) -> list[Any]:
    if lists_neighbours(key, value):
        if isinstance(value, Mapping):
            return [(vertex_of(key), vertex_of(neighbour), weight) for neighbour, weight in value.items()]
        return [(vertex_of(key), vertex_of(neighbour)) for neighbour in value]
    ends = [*map(vertex_of, key.strip("()[] ").split(","))] if isinstance(key, str) else key
    return [(*ends, value) if isinstance(ends, list | tuple) and len(ends) == 2 else f"{key}: {value}"]


def vertex_of(key: Any) -> Any:
    """A dict's key as a vertex. JSON has to write a number there as text."""
    if not isinstance(key, str):
        return key
    name = key.strip(" '\"")
    return int(name) if name.isdecimal() and len(name) < 19 else name


def _entry(row: Any, where: str) -> Entry:
    if isinstance(row, Mapping):
        keys = list(row)
        ends = [keys[place] for place in headings.names_ends(list(map(str, keys)))]
        if not ends:
            raise InputError(f'{where} needs the keys "source" and "target". Add them.')
        row = row[ends[0]], row[ends[1]], {str(key): value for key, value in row.items() if key not in ends}
    listed = isinstance(row, list | tuple | np.ndarray) and len(row) in (2, 3)
    if not listed or not all(is_real(end) or isinstance(end, str | tuple | list) for end in row[:2]):
        raise InputError(f"{where} is {row!r:.40}. Write it as [u, v] or [u, v, weight].")
    if len(row) == 2 or isinstance(row[2], Mapping):
        return Entry(row[0], row[1], {} if len(row) == 2 else row[2])
    if not is_real(row[2]):
        raise InputError(f"{where} has the weight {row[2]!r:.40}. Use a number, without quotes.")
    return Entry(row[0], row[1], {"weight": row[2]})


def plain_rows(given: Any) -> np.ndarray | None:
    """`given` as an array, if it is nothing but rows [u, v] or rows [u, v, weight] of Python's own numbers."""
    if not isinstance(given, list) or not {*map(type, given)} <= {list, tuple} or {*map(len, given)} not in ({2}, {3}):
        return None
    if not {*map(type, chain.from_iterable(given))} <= {int, float}:
        return None
    return np.array(given, dtype=object)


def numbered(ends: list[Any], name: str, n: Any, names: Sequence[Any] | None, from_zero: bool) -> Numbering:
    """Number the vertices in `ends`, two an entry, which are all numbers from 0 or all names.

    Without `n`, `names` or `from_zero`, numbers that start above 0 or are far apart are names too.
    """
    labels = None if names is None else list(map(label_text, names))
    if labels is not None and len(set(labels)) < len(labels):
        raise InputError("names holds a name twice. Make them differ.")
    named = [not is_real(end) for end in ends]
    by_name = any(named) or any(map(is_real, () if names is None else names))
    if labels is None and any(named):
        if not all(named):
            raise InputError(f"{name} has both named and numbered vertices. Use one kind.")
        labels = list(dict.fromkeys(map(label_text, ends)))
    elif labels is None and n is None and ends and not from_zero and not any(end % 1 for end in ends):
        listed = sorted(set(ends))
        if listed[0] != 0 or listed[-1] >= 2 * len(listed):
            labels, by_name = list(map(label_text, listed)), True
    if by_name and labels is not None:
        index = {label: place for place, label in enumerate(labels)}
        for place, end in enumerate(ends):
            if label_text(end) not in index:
                raise InputError(f"{name}[{place // 2}] has the vertex {end!r:.40}. Add it to names.")
        ends = [index[label_text(end)] for end in ends]
    if n is None:
        n = len(labels) if labels is not None else int(max(0, min(sys.maxsize, max(ends, default=-1) + 1)))
    n = Integers(n, 2).n
    for place, end in enumerate(ends):
        if not 0 <= end < n or end % 1:
            raise InputError(f"{name}[{place // 2}] has the vertex {end!s:.40}. Use whole numbers from 0 to {n - 1}.")
    return Numbering(n, np.array(ends, dtype=np.int64).reshape(-1, 2), labels)


def holds_entries(given: Any, n: Any = None) -> bool | None:
    """Whether `given` lists entries, as against being a square matrix. None if it is as likely to be either."""
    if is_frame(given):
        columns = list(map(str, given.columns))
        return bool(headings.names_ends(columns)) and set(columns) != set(map(str, given.index))
    if is_sparse(given):
        return False
    if isinstance(given, Mapping):
        return not (given and all(_is_whole_row(row, given) for row in given.values()))
    if hasattr(given, "iloc"):
        return True
    if isinstance(given, np.ndarray) or not hasattr(given, "__len__"):
        return False
    rows = list(given)
    if not isinstance(given, list | tuple) or not rows or any(isinstance(row, Mapping) for row in rows):
        return not isinstance(given, str) and not hasattr(given, "__array__")
    if not all(isinstance(row, list | tuple) and len(row) in (2, 3) for row in rows):
        return False
    if any(len(row) != len(rows) for row in rows) or n not in (None, len(rows)):
        # Rows of unequal length may be a matrix with a number left out.
        return len({*map(len, rows)}) == 1 or max(map(len, rows)) != len(rows)
    if not all(is_real(cell) and abs(cell) < np.inf for row in rows for cell in row):
        return all(isinstance(end, str | tuple) for row in rows for end in row[:2])
    # m entries name at most 2m vertices.
    fit = all(end in range(n or 2 * len(rows) + 1) for row in rows for end in row[:2])
    if not fit or len({tuple(row[:2]) for row in rows}) < len(rows):
        return False
    square = np.array(rows, dtype=object)
    usual_matrix = (square == square.T).all() or has_empty_triangle((square != 0).astype(float))
    # Tuples are how Python spells entries.
    return False if usual_matrix and not (isinstance(rows[0], tuple) and any(square.diagonal())) else None


def _is_whole_row(row: Any, matrix: Mapping[Any, Any]) -> bool:
    """Whether a value of the dict `matrix` has a number for every key, its own included."""
    if isinstance(row, Mapping):
        return {*map(str, row)} == {*map(str, matrix)} and not any(isinstance(cell, Mapping) for cell in row.values())
    return isinstance(row, list | tuple | np.ndarray) and len(row) == len(matrix) and any(map(is_real, row))
