"""The weighted, undirected edges that cuts and colourings are defined on."""

from qwoa_compile.errors import InputError
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.fields import Fields
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.pairs import Pairs, merge_repeats
from qwoa_compile.problems.inputs.reading import Reading


def undirected_edges(given: graphs.Graph | Matrix, reading: Reading, problem: str, loops_are: str) -> Pairs:
    """The edges, with a note of all else that `problem` leaves unused. Those that are still repeated add up."""
    graph = graphs.of_matrix(given, reading) if isinstance(given, Matrix) else given
    edges = graph.weighted_edges(reading)
    if reading.use("complement"):
        if (edges.weights_or_ones() != 1).any():
            raise InputError("A weighted graph has no complement. Leave `complement` out, or remove the weights.")
        edges = graph.complement(reading).edges
    if loops := edges.loops().sum():
        reading.note(f"Edges from a vertex to itself ({loops:,}) are {loops_are}.")
    if graph.has_vertex_weights():
        reading.note(f"{problem.capitalize()} leaves the vertex weights unused.")
    if graph.directed:
        reading.note("The edges' directions are unused.")
        if graph.parallel_edges and reading.use("repeats") is None and edges.lists_both_ways(edges.distinct()):
            reading.warn("Every edge runs both ways, and so counts twice. Give an undirected graph to count it once.")
    return merge_repeats(edges, reading, "add" if graph.parallel_edges else None)


def graph_in(fields: Fields, reading: Reading, problem: str) -> graphs.Graph | Matrix:
    """The graph in a JSON object, for a problem whose vertices have no weights."""
    if "weights" in fields:
        raise InputError(
            f"weights are for the vertices of mis. Give {problem} its weights in the edges, as [u, v, weight]."
        )
    return graphs.of_json(fields, reading)
