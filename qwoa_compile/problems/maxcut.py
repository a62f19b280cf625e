"""Maxcut."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems import drawing
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.arrays import merge_pairs, names_of, numbers, vertex_pairs
from qwoa_compile.problems.inputs.edges import graph_in, undirected_edges
from qwoa_compile.problems.inputs.fields import PENALTY_KEY
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import NamedSolution, ProblemKind


def maxcut(graph: Any, *, weight: str | None = None, repeats: Literal["add", "once"] | None = None) -> Problem:
    """Maximise the weight of a cut: f(x) = Σ w_uv · [x_u ≠ x_v] over the edges, where x_v is vertex v's side.

    Args:
        graph: A networkx or rustworkx graph; an adjacency matrix (dense, sparse or a DataFrame) that is symmetric or
            has one triangle; or edges, as rows (u, v) or (u, v, w), a dict {(u, v): w} or a DataFrame with the columns
            source and target. Where the vertices are 0 to n − 1, variable i is vertex i. Others keep the graph's order.
        weight: The edge attribute that holds w, or "none" for 1 each. By default it is the one named weight, or else
            the only numeric one. A graph with several is refused.
        repeats: Whether an edge that is listed twice adds up or counts once. By default a multigraph's parallel edges
            and a directed graph's two directions add up. In a list, an edge that is only restated counts once.

    Returns:
        A problem on n bits. `about.notes` lists what was assumed.
    """
    reading = Reading(weight=weight, repeats=repeats)
    return reading.finish(_build(graphs.graph_of(graph, reading), reading))


def maxcut_of_edges(n: int, pairs: ArrayLike, weights: ArrayLike, names: Sequence[str] | None = None) -> Problem:
    """Maxcut on vertices from 0. Repeated edges add up, and a loop is never cut."""
    space = Integers(n, 2)
    ends = vertex_pairs(n, pairs)
    proper = ends[:, 0] != ends[:, 1]
    cut = Table(*merge_pairs(ends[proper], numbers(weights, "weights", (len(ends),))[proper]), [[0, 1], [1, 0]])
    return Problem(space, Objective("max", (Term((cut,)),)), About("maxcut", names_of(names)))


def _build(given: graphs.Graph | Matrix, reading: Reading) -> Problem:
    edges = undirected_edges(given, reading, "maxcut", "never cut")
    return maxcut_of_edges(edges.n, edges.ends, edges.weights_or_ones(), edges.names)


def _sketch(solution: NamedSolution) -> drawing.Sketch | None:
    if (edges := drawing.edges_to_draw(solution.problem)) is None:
        return None
    sides = np.array(solution.values)
    cut = sides[edges[:, 0]] != sides[edges[:, 1]]
    caption = "The best cut. Its edges are dark."
    return drawing.Sketch(drawing.two_arcs(sides), sides, solution.variable_names, edges, cut, caption)


KIND = ProblemKind(
    keys=graphs.GRAPH_KEYS | PENALTY_KEY,
    from_json=lambda fields, reading: _build(graph_in(fields, reading, "maxcut"), reading),
    from_graph=_build,
    from_matrix=_build,
    describe=NamedSolution.groups,
    sketch=_sketch,
)
