"""Graphs and quadratic models in JSON."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.problems.arrays import numbers, square
from qwoa_compile.problems.quadratic import quadratic_model
from qwoa_compile.readers.json_fields import fields_of, listed, names_in
from qwoa_compile.readers.pairs import Pairs, graph_problem
from qwoa_compile.readers.source import Source

Fields = dict[str, Any]


def graph(source: Source, fields: Fields) -> Problem:
    pairs = _pairs(fields, "edges", listed(fields, "edges"))
    if "n" not in fields and pairs.names is None:
        source.note(f'The vertices are taken to be 0 to {pairs.n - 1}. The key "n" changes that.')
    if "weights" in fields and fields["problem"] == "mis":
        pairs = replace(pairs, vertex_weights=numbers(fields["weights"], "weights", (pairs.n,)))
    elif "weights" in fields:
        raise InputError(
            "weights are for the vertices of mis. Give maxcut its weights in the edges, as [u, v, weight]."
        )
    return graph_problem(source, pairs, fields["problem"])


def quadratic(source: Source, fields: Fields) -> Problem:
    spins = fields["problem"] == "ising"
    given = [key for key in ("matrix", "quadratic", "edges") if key in fields]
    if len(given) > 1 or not (given or "linear" in fields):
        raise InputError(f"Give either {'J' if spins else 'matrix'} (n × n) or edges (each [i, j, weight]).")
    key, linear = given[0] if given else "edges", fields.get("linear")
    if isinstance(linear, list):
        fields = {"n": len(linear), **fields}
    entries = fields.get(key, [])
    if isinstance(entries, dict):
        entries = [[*map(_vertex, pair.strip("()[] ").split(",")), weight] for pair, weight in entries.items()]
    elif _is_matrix(source, key, listed(fields, key), fields.get("n")):
        matrix = square(entries, key, fields.get("n"))
        ends = np.argwhere(matrix)
        return _model(source, fields, Pairs(len(matrix), ends, matrix[tuple(ends.T)], names_in(fields)), linear)
    if not isinstance(linear, dict):
        return _model(source, fields, _pairs(fields, key, entries), linear)
    # Linear terms by name join the list for a moment, so that both share one numbering.
    pairs = _pairs(fields, key, entries + [[_vertex(name), _vertex(name), value] for name, value in linear.items()])
    split, weights = len(entries), pairs.weights_or_ones()
    linear = np.bincount(pairs.ends[split:, 0], weights[split:], pairs.n)
    return _model(source, fields, replace(pairs, ends=pairs.ends[:split], weights=weights[:split]), linear)


def _model(source: Source, fields: Fields, pairs: Pairs, linear: Any) -> Problem:
    spins = fields["problem"] == "ising"
    if spins and pairs.loops().any():
        source.note("Couplings of a spin to itself are constants. Fields belong in h.")
    linear = np.zeros(pairs.n) if linear is None else numbers(linear, "linear", (pairs.n,))
    offset = fields.get("offset", 0)
    return quadratic_model(linear, pairs.ends, pairs.weights_or_ones(), offset, "min", pairs.names, spins)


def of_dimod(document: Fields) -> Fields:
    """The output of dimod's `to_serializable`, as a problem of our own."""
    kind = {"BINARY": "qubo", "SPIN": "ising"}.get(str(document.get("variable_type")))
    columns = [listed(document, f"quadratic_{part}") for part in ("head", "tail", "biases")]
    if kind is None or any(len(column) != document.get("num_interactions") for column in columns):
        raise InputError("The dimod model is damaged. Save its to_serializable() again.")
    return {
        "problem": kind,
        "names": [str(label) for label in listed(document, "variable_labels")],
        "linear": listed(document, "linear_biases"),
        "edges": [list(entry) for entry in zip(*columns, strict=True)],
        "offset": document.get("offset"),
    }


def _is_matrix(source: Source, key: str, rows: list[Any], n: Any) -> bool:
    """Whether `rows` are a square matrix, as against a list of [i, j, weight]."""
    if key == "edges":
        return False
    triples = all(isinstance(row, list) and len(row) == 3 for row in rows)
    if key == "matrix" and rows and (len(rows) == 3 or not triples):
        return True
    if not triples or len(rows) != 3 or n not in (None, 3):
        return not triples
    if not all(i != j and {repr(i), repr(j)} <= {"0", "1", "2"} for i, j, _ in rows):
        return not any(isinstance(row[0], str) for row in rows)
    source.note('The three rows of couplings are read as [i, j, weight]. The key "matrix" takes a 3 × 3 matrix.')
    return False


def _vertex(text: str) -> str | int:
    name = text.strip(" '\"")
    return int(name) if name.isdecimal() and len(name) < 19 else name


def _pairs(fields: Fields, key: str, entries: list[Any]) -> Pairs:
    """Entries [u, v] or [u, v, weight], whose vertices are all numbers from 0 or all names."""
    entries = [
        _edge(entry, f"{key}[{place}]") if isinstance(entry, dict) else entry for place, entry in enumerate(entries)
    ]
    for place, entry in enumerate(entries):
        if not (
            isinstance(entry, list) and len(entry) in (2, 3) and {type(entry[0]), type(entry[1])} <= {int, float, str}
        ):
            raise InputError(f"{key}[{place}] is {entry!r:.40}. Write it as [u, v] or [u, v, weight].")
        if len(entry) == 3 and type(entry[2]) not in (int, float):
            raise InputError(f"{key}[{place}] has the weight {entry[2]!r:.40}. Use a number, without quotes.")
    ends = [end for entry in entries for end in entry[:2]]
    names = names_in(fields)
    if names is not None and len(set(names)) < len(names):
        raise InputError("names holds a name twice. Make them differ.")
    if any(isinstance(end, str) for end in ends) or any(type(name) is int for name in fields.get("names", ())):
        if names is None and len({isinstance(end, str) for end in ends}) > 1:
            raise InputError(f"{key} has both named and numbered vertices. Use one kind.")
        names = list(dict.fromkeys(map(str, ends))) if names is None else names
        index = {name: place for place, name in enumerate(names)}
        for place, end in enumerate(ends):
            if str(end) not in index:
                raise InputError(f"{key}[{place // 2}] has the vertex {end!r:.40}. Add it to names.")
        ends = [index[str(end)] for end in ends]
    n = Integers(fields.get("n", _size(ends, names)), 2).n
    for place, end in enumerate(ends):
        if not 0 <= end < n or end % 1:
            raise InputError(f"{key}[{place // 2}] has the vertex {end!s:.40}. Use whole numbers from 0 to {n - 1}.")
    weighted = any(len(entry) == 3 for entry in entries)
    weights = numbers([(*entry, 1)[2] for entry in entries], key, (None,)) if weighted else None
    return Pairs(n, np.array(ends, dtype=np.int64).reshape(-1, 2), weights, names)


def _size(ends: list[Any], names: list[str] | None) -> int:
    return len(names) if names is not None else int(max(0, min(max(ends, default=-1) + 1, sys.maxsize)))


def _edge(entry: Fields, where: str) -> list[Any]:
    fields = fields_of(entry, "source target", "weight", where)
    return [fields[name] for name in ("source", "target", "weight") if name in fields]
