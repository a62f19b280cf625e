"""Balanced graph partition."""

from typing import Any, Literal

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import whole_number
from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Arrangements, Subsets
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems import drawing
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.arrays import merge_pairs
from qwoa_compile.problems.inputs.edges import graph_in, undirected_edges
from qwoa_compile.problems.inputs.fields import PENALTY_KEY, Fields
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import NamedSolution, ProblemKind


def balanced_partition(
    graph: Any, k: int = 2, *, weight: str | None = None, repeats: Literal["add", "once"] | None = None
) -> Problem:
    """Minimise the weight between k groups of equal size: f(x) = Σ w_uv · [x_u ≠ x_v], where x_v is v's group.

    The walk swaps two vertices of different groups, so the sizes need no penalty.

    Args:
        graph: A graph, an adjacency matrix or a list of edges, as for `maxcut`.
        k: The number of groups. If it does not divide n, the first groups have one vertex more.
        weight: The edge attribute that holds w, or "none" for 1 each, as for `maxcut`.
        repeats: Whether an edge that is listed twice adds up or counts once, as for `maxcut`.

    Returns:
        A problem on `Subsets` for two groups, and otherwise on `Arrangements`.
    """
    reading = Reading(k=k, weight=weight, repeats=repeats)
    return reading.finish(_build(graphs.graph_of(graph, reading), reading))


def _build(given: graphs.Graph | Matrix, reading: Reading) -> Problem:
    edges, k = undirected_edges(given, reading, "partition", "never cut"), whole_number("`k`", reading.use("k", 2))
    if k > edges.n:
        raise InputError(f"{edges.n} vertices cannot fill {k:,} groups. Use a smaller `k`.")
    size, larger = divmod(edges.n, k)
    space = Subsets(edges.n, size) if k == 2 else Arrangements([size + 1] * larger + [size] * (k - larger))
    proper = ~edges.loops()
    cut = Table(*merge_pairs(edges.ends[proper], edges.weights_or_ones()[proper]), 1 - np.eye(k))
    return Problem(space, Objective("min", (Term((cut,)),)), About("partition", edges.names))


def _from_json(fields: Fields, reading: Reading) -> Problem:
    reading.assume(k=fields.get("k"))
    return _build(graph_in(fields, reading, "partition"), reading)


def _sketch(solution: NamedSolution) -> drawing.Sketch | None:
    caption = "The best partition. The edges between groups are dark."
    return drawing.grouped_graph(
        solution.problem, solution.values, solution.variable_names, caption, marks_within=False
    )


KIND = ProblemKind(
    keys=graphs.GRAPH_KEYS | PENALTY_KEY,
    from_json=_from_json,
    from_graph=_build,
    from_matrix=_build,
    describe=NamedSolution.groups,
    sketch=_sketch,
)
