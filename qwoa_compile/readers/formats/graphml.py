"""GraphML. networkx's reader is not used: it skips default weights, invents undeclared vertices and has no limits."""

from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_NESTING, MAX_VARIABLES, check_limit
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.graphs import Graph
from qwoa_compile.problems.inputs.pairs import Pairs
from qwoa_compile.readers.building import graph_problem
from qwoa_compile.readers.notation import decimal_mark, is_number, number_parser
from qwoa_compile.readers.source import LineError, Source


@dataclass(slots=True)
class _Element:
    line: int
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)
    """The text of each `data` child by its key, and of a `default` child under ""."""


def read(source: Source) -> Problem:
    found = _elements(source.text)
    nodes, edges, keys = found["node"], found["edge"], found["key"]
    for extra in found["graph"][1:] + found["hyperedge"]:
        raise LineError(
            extra.line, "Hyperedges, nested graphs and second graphs are not supported. Save one flat graph."
        )
    if not nodes:
        raise InputError("No GraphML node was found. Check the file and `format`.")
    check_limit(len(nodes), MAX_VARIABLES, "vertices")
    index: dict[str, int] = {}
    for node in nodes:
        if "id" not in node.attributes or node.attributes["id"] in index:
            raise LineError(node.line, "The node's id is missing or already taken. Give each node its own.")
        index[node.attributes["id"]] = len(index)
    ends = np.empty((len(edges), 2), dtype=np.int64)
    for row, edge in enumerate(edges):
        for column, side in enumerate(("source", "target")):
            if (name := edge.attributes.get(side)) not in index:
                raise LineError(edge.line, f"The edge's {side}, {name!r:.40}, is not a node. Declare it.")
            ends[row, column] = index[name]
    directed = any(graph.attributes.get("edgedefault") == "directed" for graph in found["graph"])
    labels = _texts(nodes, _key(keys, "node", headings.NAMES))
    names = [label or "" for label in labels] if all(labels) and len(set(labels)) == len(nodes) else list(index)
    graph = Graph(
        Pairs(len(nodes), ends, None, names),
        edge_attributes=_attributes(source, edges, keys, "edge"),
        vertex_attributes=_attributes(source, nodes, keys, "node"),
        directed=directed,
    )
    return graph_problem(source, graph, source.problem("maxcut", "graph"))


def _name(key: _Element) -> str:
    return key.attributes.get("attr.name", key.attributes.get("id", ""))


def _key(keys: list[_Element], owner: str, names: tuple[str, ...]) -> list[_Element]:
    """The keys with the first of `names` that has any. networkx declares one for each type of value."""
    usable = [key for key in keys if key.attributes.get("for", "all") in (owner, "all")]
    return next((found for name in names if (found := [k for k in usable if headings.plain(_name(k)) == name])), [])


def _texts(elements: list[_Element], keys: list[_Element]) -> list[str | None]:
    ids = [key.attributes.get("id", "") for key in keys]
    default = next((key.data[""] for key in keys if "" in key.data), None)
    return [next((element.data[id] for id in ids if id in element.data), default) for element in elements]


def _attributes(source: Source, elements: list[_Element], keys: list[_Element], owner: str) -> list[dict[str, Any]]:
    """Each element's attributes that are meant as numbers. Programs such as OSMnx declare even those as text."""
    usable = [key for key in keys if key.attributes.get("for", "all") in (owner, "all")]
    attributes: list[dict[str, Any]] = [{} for _ in elements]
    for name in dict.fromkeys(map(_name, usable)):
        texts = _texts(elements, [key for key in usable if _name(key) == name])
        given = [(place, text) for place, text in enumerate(texts) if text is not None]
        is_weight = headings.plain(name) in headings.WEIGHT or name == source.options.weight
        if not any(text for _, text in given) or not (is_weight or any(is_number(text) for _, text in given)):
            continue
        try:
            parse = number_parser(decimal_mark(source, [(elements[place].line, [text]) for place, text in given]))
            values: list[Any] = [parse(elements[place].line, text) for place, text in given]
        except LineError:
            if is_weight:
                raise
            values = [text for _, text in given]  # They are refused if this attribute is taken as the weight.
        for (place, _), value in zip(given, values, strict=True):
            attributes[place][name] = value
    return attributes


def _elements(text: str) -> dict[str, list[_Element]]:
    found: dict[str, list[_Element]] = {tag: [] for tag in ("graph", "key", "node", "edge", "hyperedge")}
    stack: list[_Element] = []
    pieces: list[str] = []
    parser = expat.ParserCreate("utf-8", " ")
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        check_limit(len(stack) + 1, MAX_NESTING, "levels of nesting", "Save one flat graph.")
        stack.append(_Element(blank_lines + parser.CurrentLineNumber, attributes))
        pieces.clear()
        found.get(_local(tag), []).append(stack[-1])

    def end(tag: str) -> None:
        element = stack.pop()
        if stack and _local(tag) in ("data", "default"):
            stack[-1].data[element.attributes.get("key", "")] = "".join(pieces).strip()

    def refuse_entity(*_: object) -> None:
        raise LineError(blank_lines + parser.CurrentLineNumber, "XML entities are not expanded. Write their text out.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, refuse_entity
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        message = f"Invalid XML ({expat.ErrorString(error.code)}). The file may be cut short."
        raise LineError(blank_lines + error.lineno, message) from None
    return found


def _local(tag: str) -> str:
    """A GraphML tag without its namespace. Tags that drawing programs add keep theirs."""
    namespace, _, name = tag.rpartition(" ")
    return name if not namespace or "graphdrawing.org" in namespace else tag
