"""DIMACS graphs: `p edge n m`, `e u v [weight]` for an edge and `n v weight` for a vertex, with vertices from 1."""

from collections.abc import Iterator

import numpy as np

from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_TABLE_ENTRIES, MAX_VARIABLES
from qwoa_compile.problems.inputs.graphs import Graph
from qwoa_compile.readers.building import graph_problem
from qwoa_compile.readers.keyed import keyed_rows
from qwoa_compile.readers.notation import decimal_mark
from qwoa_compile.readers.numbers import Numbers
from qwoa_compile.readers.pairs import check_count, numbered_pairs, vertex_indices
from qwoa_compile.readers.rows import Row
from qwoa_compile.readers.source import LineError, Source

_HEADER = "p edge vertices edges"
# Lines that describe how a geometric graph was generated.
_UNUSED = ("d", "v", "x")
_MIN_DOUBLED_COUNT = 400


def read(source: Source) -> Problem:
    (line, (_, kind, *sizes)), body = keyed_rows(source, _HEADER)
    if kind not in ("edge", "edges", "col", "clq", "clique", "graph"):
        raise LineError(line, f"This DIMACS file holds {kind!r:.20}, not a graph. Give one that starts `{_HEADER}`.")
    header = Numbers.of_rows([(line, sizes)])
    n, m = header.count(0, "vertices", MAX_VARIABLES), header.count(1, "edges", MAX_TABLE_ENTRIES, least=0)
    mark = decimal_mark(source, keyed_rows(source, _HEADER)[1])
    vertices: list[Row] = []
    edges = Numbers.of_rows(_edge_rows(body, vertices), mark)
    graph = numbered_pairs(source, n, edges, weighted=bool(len(edges.widths) and edges.widths[0] > 2))
    # Published headers count the lines, the edges, or each edge from both ends. A small file with half its edges
    # is more likely to be cut short than to be of the last kind.
    if m == 2 * len(graph.ends) == 2 * graph.distinct() >= _MIN_DOUBLED_COUNT and graph.ends.max() == n - 1:
        source.note(f"The header's {m:,} edges are taken to count each of the {m // 2:,} listed from both ends.")
    elif m != graph.distinct():
        check_count(line, m, len(graph.ends), "edges")
    weights = _vertex_weights(source, n, Numbers.of_rows(vertices, mark)) if vertices else None
    problem = source.problem("mis", "graph")
    if source.suffix == ".clq" and problem == "mis" and not source.options.complement:
        source.note("This looks like a clique benchmark. `complement` finds its cliques.")
    return graph_problem(source, Graph(graph, weights), problem)


def _edge_rows(body: Iterator[Row], vertices: list[Row]) -> Iterator[Row]:
    for line, (key, *cells) in body:
        if key == "e":
            yield line, cells
        elif key == "n":
            vertices.append((line, cells))
        elif key not in _UNUSED:
            raise LineError(line, f"The line starts with {key!r:.20}. Use e for an edge, n for a vertex or c for text.")


def _vertex_weights(source: Source, n: int, rows: Numbers) -> np.ndarray:
    table = rows.table(2, "a vertex and its weight")
    listed = vertex_indices(table[:, :1], rows.lines, n, int(source.options.numbering != "0")).ravel()
    weights = np.ones(n)
    weights[listed] = table[:, 1]
    for row in np.flatnonzero(weights[listed] != table[:, 1])[:1]:
        raise LineError(rows.lines[row], f"Vertex {table[row, 0]:g} has another weight further down. Keep one.")
    if missing := n - len(np.unique(listed)):
        source.note(f"Vertices without an n line ({missing:,}) weigh 1.")
    return weights
