"""Maximum-weight independent set."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Constraint, Objective, Term, Weight
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Tally
from qwoa_compile.problems import drawing
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.arrays import merge_pairs, names_of, numbers, vertex_pairs
from qwoa_compile.problems.inputs.fields import PENALTY_KEY
from qwoa_compile.problems.inputs.labels import by_label, counting, labels_of, shared_labels
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import NamedSolution, ProblemKind


def independent_set(graph: Any, weights: Any = None, *, weight: str | None = None) -> Problem:
    """Maximise the weight of a set of vertices with no edge inside: f(x) = Σ w_v · x_v, where x_v is 1 if v is in it.

    The penalties subtract λ₁ for each edge inside the set, and λ₂ once if there is any. By default λ₁ is 1.5 × the
    largest weight, which makes the best score a valid set's, and λ₂ is 0.

    Args:
        graph: A graph, an adjacency matrix or a list of edges, as for `maxcut`. Where the vertices are 0 to n − 1,
            variable i is vertex i. Others keep the graph's order. A loop keeps its vertex out of the set.
        weights: The w_v: a list in the order of the variables, or a dict or a pandas Series, matched by label.
        weight: Without `weights`, the vertex attribute that holds w_v, or "none" for 1 each. By default it is the one
            named weight, or else the only numeric one. A graph with several is refused.

    Returns:
        A problem on n bits. `about.notes` lists what was assumed.
    """
    reading = Reading(weight=weight)
    return reading.finish(_build(graphs.graph_of(graph, reading), reading, weights))


def independent_set_of_edges(
    n: int, pairs: ArrayLike, weights: ArrayLike | None = None, names: Sequence[str] | None = None
) -> Problem:
    """Independent set on vertices from 0. Repeated edges are one edge, and a loop bars its vertex."""
    space = Integers(n, 2)
    worth = np.ones(n) if weights is None else numbers(weights, "weights", (n,))
    listed = vertex_pairs(n, pairs)
    ends, _ = merge_pairs(listed, np.ones(len(listed)))
    edges, loops = ends[ends[:, 0] != ends[:, 1]], ends[ends[:, 0] == ends[:, 1], :1]
    inside = (Table(edges, np.ones(len(edges)), [[0, 0], [0, 1]]), Table(loops, np.ones(len(loops)), [0, 1]))
    violations = Tally(tuple(table for table in inside if not table.is_zero))
    terms = (
        Term((Table.each(worth, [0, 1]),)),
        Term(tuple(table.scaled(-1) for table in violations.tables), weights=("edge",)),
        Term((Table.constant(-1),), (Exceeds(violations, 0),), ("any",)),
    )
    # Above the largest weight, dropping a vertex of a violated edge always pays, so the optimum is valid.
    penalties = (Weight("edge", 1.5 * float(worth.max() if worth.max() > 0 else 1)), Weight("any", 0.0))
    objective = Objective("max", terms, penalties, (Constraint("no edge inside the set", violations, high=0),))
    return Problem(space, objective, About("mis", names_of(names)))


def _names_in(weights: Any) -> Sequence[str] | None:
    labels = shared_labels(None, labels_of(weights))
    return None if labels == counting(len(labels or ())) else labels


def _build(given: graphs.Graph | Matrix, reading: Reading, weights: Any = None) -> Problem:
    if isinstance(given, Matrix):
        # A bare matrix has no labels of its own for those of the weights to contradict.
        given = _of_matrix(replace(given, names=given.names or _names_in(weights)), reading)
    graph, n = given, given.edges.n
    if weights is not None:
        ordered = by_label(weights, "weights", graph.edges.names or counting(n))
        graph = replace(graph, vertex_weights=numbers(ordered, "weights", (n,)))
    if graph.has_edge_weights():
        reading.note("Independent set leaves the edge weights unused: every listed edge counts.")
    if reading.use("complement"):
        graph = graph.complement(reading)
    edges = graph.edges
    if loops := edges.loops().sum():
        reading.note(f"Edges from a vertex to itself ({loops:,}) keep their vertices out of the set.")
    if graph.directed:
        reading.note("The edges' directions are unused.")
    if repeats := len(edges.ends) - edges.distinct():
        reading.note(f"Repeated edges ({repeats:,}) are merged.")
    return independent_set_of_edges(edges.n, edges.ends, graph.weights_of_vertices(reading), edges.names)


def _of_matrix(matrix: Matrix, reading: Reading) -> graphs.Graph:
    graph = graphs.of_matrix(matrix, reading)
    if graph.edges.loops().sum() == matrix.n > 1 and not reading.use("complement"):
        raise InputError(
            "The whole diagonal is filled, and as loops its numbers would keep every vertex out of the set. Make it "
            'zero. Vertex weights go under "weights", in JSON or in Python.'
        )
    return graph


def _sketch(solution: NamedSolution) -> drawing.Sketch | None:
    if (edges := drawing.edges_to_draw(solution.problem)) is None:
        return None
    chosen = np.array(solution.values)
    positions = drawing.spring_layout(len(chosen), edges)
    caption = "The best set, in colour. An edge inside it would be dark."
    return drawing.Sketch(positions, chosen - 1, solution.variable_names, edges, chosen[edges].all(axis=1), caption)


KIND = ProblemKind(
    keys=graphs.GRAPH_KEYS | PENALTY_KEY,
    from_json=lambda fields, reading: _build(graphs.of_json(fields, reading), reading, fields.get("weights")),
    from_graph=_build,
    from_matrix=_build,
    describe=lambda solution: solution.members(1),
    sketch=_sketch,
)
