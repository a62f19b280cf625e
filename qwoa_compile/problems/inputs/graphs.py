"""Graphs from networkx, rustworkx, matrices and lists of edges, and the attribute that holds their weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_TABLE_ENTRIES, MAX_VARIABLES, check_limit
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.arrays import floats, is_real, numbers
from qwoa_compile.problems.inputs.entries import (
    Entry,
    entries_of,
    holds_entries,
    lists_neighbours,
    numbered,
    plain_rows,
    vertex_of,
)
from qwoa_compile.problems.inputs.fields import Fields, Keys, listed, names_in
from qwoa_compile.problems.inputs.labels import are_numbers_from_zero, as_names, counting, label_text
from qwoa_compile.problems.inputs.matrices import Matrix, edges_of, matrix_of
from qwoa_compile.problems.inputs.pairs import Pairs
from qwoa_compile.problems.inputs.reading import Reading

GRAPH_KEYS = Keys(
    optional={
        "edges": ("links",),
        "matrix": ("adjacency", "adjacency_matrix"),
        "weights": ("vertex_weights", "node_weights"),
    }
)

Attributes = Sequence[Mapping[str, Any]]
"""A mapping for each edge, or for each vertex."""

# Attributes that identify, place, colour or group an item, and so are not its weight.
_NOT_WEIGHTS = (
    *("id", "key", "index", "name", "label", "x", "y", "z", "pos", "r", "g", "b", "color", "colour", "type", "class"),
    *("bipartite", "block", "subset", "group", "community", "cluster", "modularityclass"),
)
_PAYLOAD = "payload"
# Where rustworkx keeps the name of a vertex that it took from networkx.
_NETWORKX_NAME = "__networkx_node__"


@dataclass(frozen=True)
class Graph:
    """A graph as it was given. Which attribute is the weight is settled only if the problem needs one."""

    edges: Pairs
    vertex_weights: np.ndarray | None = None
    edge_attributes: Attributes = ()
    vertex_attributes: Attributes = ()
    directed: bool | None = None
    """None where the data does not say."""
    parallel_edges: bool = False
    """Whether the data says that an edge listed twice is two edges."""

    def weighted_edges(self, reading: Reading, may_be_infinite: bool = False) -> Pairs:
        if not self.edge_attributes:
            return self.edges
        weights = weights_in(self.edge_attributes, "edge", reading, may_be_infinite)
        return self.edges if weights is None else replace(self.edges, weights=weights)

    def weights_of_vertices(self, reading: Reading) -> np.ndarray | None:
        if self.vertex_weights is not None or not self.vertex_attributes:
            return self.vertex_weights
        return weights_in(self.vertex_attributes, "vertex", reading)

    def has_edge_weights(self) -> bool:
        return bool((self.edges.weights_or_ones() != 1).any()) or _has_weights(self.edge_attributes)

    def has_vertex_weights(self) -> bool:
        return self.vertex_weights is not None or _has_weights(self.vertex_attributes)

    def renamed(self, names: Sequence[object]) -> "Graph":
        return replace(self, edges=replace(self.edges, names=as_names(names, None)))

    def complement(self, reading: Reading) -> "Graph":
        n = self.edges.n
        check_limit(n * (n - 1) // 2 - len(self.edges.ends), MAX_TABLE_ENTRIES, "edges in the complement")
        absent = ~np.tri(n, dtype=bool)
        absent.ravel()[self.edges.keys()] = False
        reading.note(f"The graph is the file's complement, with {absent.sum():,} edges.")
        return replace(self, edges=replace(self.edges, ends=np.argwhere(absent), weights=None), edge_attributes=())


def _has_weights(items: Attributes) -> bool:
    return any(item.get(name, 1) != 1 for name in _possible_weights(items) for item in items)


def _possible_weights(items: Attributes) -> list[str]:
    """The attributes named as a weight, or failing that all those that hold a quantity."""
    names = list(dict.fromkeys(name for item in items for name in item if isinstance(name, str)))
    for spellings in (("weight",), headings.WEIGHT):
        if named := [name for name in names if headings.plain(name) in spellings]:
            return named
    # Gephi saves the size that it draws a vertex in, beside its colour.
    skipped = (*_NOT_WEIGHTS, "size") if {"r", "g", "b"} <= set(names) else _NOT_WEIGHTS
    globe = [names[place] for place in headings.names_globe(names)]
    return [
        name
        for name in names
        if headings.plain(name) not in skipped
        and name not in (*globe, _NETWORKX_NAME)
        and headings.words_of(name)[-1:] not in (["id"], ["osmid"])
        and (headings.plain(name) in headings.WEIGHTS or any(is_real(item.get(name)) for item in items))
    ]


def weights_in(items: Attributes, owner: str, reading: Reading, may_be_infinite: bool = False) -> np.ndarray | None:
    """The attribute that `weight` names, or that is named weight, or that alone is numeric. None if there is none."""
    chosen, possible = reading.use("weight"), _possible_weights(items)
    if chosen is None:
        if len(possible) > 1 or (possible == [_PAYLOAD] and _may_be_labels(items)):
            choices = ", ".join(f"`weight={name!r}`" for name in possible[:8])
            raise InputError(
                f"No one {owner} attribute is plainly the weight. Say {choices}, or `weight='none'` for 1 each."
            )
        if not possible:
            return None
        chosen = possible[0]
        if headings.plain(chosen) != "weight":
            reading.note(f"The {owner} attribute {chosen:.40} is read as the weight. `weight='none'` changes that.")
    elif not any(chosen in item for item in items):
        # networkx users name the weight out of habit, even where no item has one.
        if chosen == "none" or (chosen == "weight" and not possible):
            return None
        raise InputError(f"No {owner} has the attribute {chosen!r:.40}. Use {', '.join([*possible[:8], 'none'])}.")
    values = [item.get(chosen) for item in items]
    for value in values:
        if not is_real(value) and isinstance(value, str | list | Mapping):
            raise InputError(f"The {owner} attribute {chosen:.40} holds {value!r:.40}. Use a number, without quotes.")
    if missing := sum(value is None for value in values):
        reading.note(f"Each {owner} without a weight ({missing:,}) weighs 1.")
    name = "edges" if owner == "edge" else chosen
    weights = floats([1 if value is None else value for value in values], name)
    numbers(np.where((weights == np.inf) & may_be_infinite, 0, weights), name, (None,))
    return weights


def _may_be_labels(items: Attributes) -> bool:
    values = [item.get(_PAYLOAD) for item in items]
    return all(isinstance(value, int | np.integer) for value in values) and len(set(values)) == len(values)


def is_graph_object(given: object) -> bool:
    return hasattr(given, "weighted_edge_list") or (hasattr(given, "nodes") and hasattr(given, "is_multigraph"))


def graph_of(given: Any, reading: Reading) -> Graph | Matrix:
    """The graph or the adjacency matrix that a caller passed."""
    if is_graph_object(given):
        return of_object(given)
    lists_edges = holds_entries(given)
    if lists_edges is None and np.array(given).diagonal().any():
        lists_edges = True  # An adjacency matrix would have loops.
        reading.note("The rows are read as edges. A NumPy array is read as a matrix.")
    if not lists_edges:
        return matrix_of(given, "graph", reading)
    return of_entries(given, "graph")


def of_matrix(matrix: Matrix, reading: Reading) -> Graph:
    return Graph(edges_of(matrix, reading))


def of_object(graph: Any) -> Graph:
    """In a directed graph object, u → v and v → u are two edges."""
    found = _of_rustworkx(graph) if hasattr(graph, "weighted_edge_list") else _of_networkx(graph)
    return replace(found, parallel_edges=True) if found.directed else found


def _of_networkx(graph: Any) -> Graph:
    vertices = dict(graph.nodes(data=True))
    entries = [Entry(*edge) for edge in graph.edges(data=True)]
    return of_parts(vertices, entries, graph.is_directed(), graph.is_multigraph())


def _of_rustworkx(graph: Any) -> Graph:
    """rustworkx keeps one object of any type on each vertex and edge: a name, a number, a dict or None."""
    payloads = {index: graph[index] for index in graph.node_indices()}
    given = [p.get(_NETWORKX_NAME) if isinstance(p, Mapping) else p for p in payloads.values()]
    labels = list(map(label_text, given))
    named = len(set(labels)) == len(labels) and all(isinstance(name, str | tuple | int) for name in given)
    only_labels = named and given == list(payloads.values()) and are_numbers_from_zero(labels)
    vertices = {index: {} if only_labels else _attributes(payload, _PAYLOAD) for index, payload in payloads.items()}
    entries = [Entry(u, v, _attributes(payload, "weight")) for u, v, payload in graph.weighted_edge_list()]
    return of_parts(vertices, entries, hasattr(graph, "in_degree"), graph.multigraph, labels if named else None)


def _attributes(payload: Any, name: str) -> Mapping[str, Any]:
    return payload if isinstance(payload, Mapping) else {name: payload} if is_real(payload) else {}


def of_parts(
    vertices: Mapping[Any, Mapping[str, Any]],
    entries: Sequence[Entry],
    directed: bool | None,
    multigraph: bool,
    names: Sequence[str] | None = None,
) -> Graph:
    """Vertices that are named 0 to n − 1 take those places, and any others keep their order."""
    check_limit(len(vertices), MAX_VARIABLES, "vertices")
    keys, labels = list(vertices), list(names or map(label_text, vertices))
    if are_numbers_from_zero(labels):
        keys, labels = [keys[place] for place in np.argsort(list(map(int, labels)))], counting(len(keys))
    index = {key: place for place, key in enumerate(keys)}
    ends = np.array([(index[entry.u], index[entry.v]) for entry in entries], dtype=np.int64).reshape(-1, 2)
    return Graph(
        Pairs(len(keys), ends, None, as_names(None, labels)),
        edge_attributes=[entry.attributes for entry in entries],
        vertex_attributes=[vertices[key] for key in keys],
        directed=directed,
        parallel_edges=multigraph and not directed,
    )


def of_entries(
    given: Any, name: str, n: Any = None, names: Sequence[Any] | None = None, from_zero: bool = False
) -> Graph:
    """A graph from anything that `entries_of` takes, with its vertices numbered by `numbered`."""
    if (rows := plain_rows(given)) is not None:
        numbering = numbered(rows[:, :2].ravel().tolist(), name, n, names, from_zero)
        weights = [{"weight": weight} for weight in rows[:, 2]] if rows.shape[1] == 3 else [{}] * len(rows)
        return Graph(Pairs(numbering.n, numbering.indices, None, numbering.names), edge_attributes=weights)
    entries = entries_of(given, name)
    ends = [end for entry in entries for end in entry[:2]]
    # A dict of neighbours also lists the vertices that have none.
    neighbours = given.items() if isinstance(given, Mapping) else ()
    keyed = [vertex_of(key) for key, value in neighbours if lists_neighbours(key, value)]
    numbering = numbered([key for key in keyed for _ in "uv"] + ends, name, n, names, from_zero)
    edges = Pairs(numbering.n, numbering.indices[len(keyed) :], None, numbering.names)
    return Graph(edges, edge_attributes=[entry.attributes for entry in entries])


def of_json(fields: Fields, reading: Reading) -> Graph | Matrix:
    if ("edges" in fields) == ("matrix" in fields):
        raise InputError('The problem needs the key "edges", or else "matrix". Give one.')
    if "matrix" in fields:
        return matrix_of(fields["matrix"], "matrix", reading, names_in(fields))
    names = None if names_in(fields) is None else listed(fields, "names")
    graph = of_entries(fields["edges"], "edges", fields.get("n"), names, from_zero=True)
    if "n" not in fields and graph.edges.names is None:
        reading.note(f'The vertices are taken to be 0 to {graph.edges.n - 1}. The key "n" changes that.')
    return graph
