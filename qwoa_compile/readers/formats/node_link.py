"""Node-link JSON, as networkx and d3 write it.

networkx's reader is not used: it keeps only the last of two links between one pair, and invents undeclared nodes.
"""

from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.entries import Entry, entries_of
from qwoa_compile.problems.inputs.fields import Keys, fields_of, listed, truth, word
from qwoa_compile.problems.inputs.labels import label_text
from qwoa_compile.problems.registry import problem_name
from qwoa_compile.readers.building import graph_problem
from qwoa_compile.readers.json_text import parse_json
from qwoa_compile.readers.sense import with_sense
from qwoa_compile.readers.source import Source

_KEYS = Keys(
    {"nodes": ("vertices",), "links": ("edges",)},
    {"directed": (), "multigraph": (), "graph": ("attrs",), "problem": (), "sense": ()},
)


def holds(document: Any) -> bool:
    """Whether a JSON document lists its nodes as objects, beside its links."""
    if not isinstance(document, dict) or not {"links", "edges"} & document.keys():
        return False
    return isinstance(nodes := document.get("nodes"), list) and any(isinstance(node, dict) for node in nodes)


def read(source: Source) -> Problem:
    fields = fields_of(parse_json(source), _KEYS)
    nodes = [_with_payload(node) for node in listed(fields, "nodes")]
    if not all(isinstance(node, dict) for node in nodes):
        raise InputError('nodes must hold objects. Write each as in {"id": "a"}.')
    ids = [label_text(node.get("id", node.get("name", place))) for place, node in enumerate(nodes)]
    if len(set(ids)) < len(ids):
        raise InputError("Two nodes have one id. Give each its own.")
    links = entries_of([_with_payload(link) for link in listed(fields, "links")], "links")
    index = {id: id for id in ids}
    if not all(label_text(end) in index for link in links for end in link[:2]) and not any(map(str.isdecimal, ids)):
        index = {str(place): id for place, id in enumerate(ids)}  # d3 can refer to a node by its place in the list.
    for place, link in enumerate(links):
        for end in link[:2]:
            if label_text(end) not in index:
                raise InputError(f"links[{place}] has the end {end!r:.40}, which is not a node. Declare it.")
    entries = [Entry(index[label_text(u)], index[label_text(v)], attributes) for u, v, attributes in links]
    vertices = dict(zip(ids, nodes, strict=True))
    graph = graphs.of_parts(vertices, entries, truth(fields, "directed"), bool(truth(fields, "multigraph")))
    stated = problem_name(fields["problem"]) if "problem" in fields else None
    problem = graph_problem(source, graph, source.options.problem or stated or source.problem("maxcut", "graph"))
    return with_sense(problem, source.options.sense or word(fields, "sense", {"min": "min", "max": "max"}))


def _with_payload(item: Any) -> Any:
    """rustworkx keeps a node's or a link's attributes under "data", each as text."""
    if not isinstance(item, dict) or not isinstance(item.get("data"), dict):
        return item
    return {name: _number(value) for name, value in item["data"].items()} | item


def _number(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value
