"""TSPLIB's symmetric and asymmetric tours."""

from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.inputs.matrices import Matrix, has_empty_triangle
from qwoa_compile.problems.tours import tour
from qwoa_compile.readers.building import matrix_problem
from qwoa_compile.readers.source import Source
from qwoa_compile.readers.tsplib_parts import Parts


def read(source: Source) -> Problem:
    parts = Parts(source, ("TSP", "ATSP"))
    distances, names, points = parts.places()
    if points is not None:
        return tour(distances, names, points)
    stated = parts.keys.get("TYPE", (0, ""))[1]
    if stated == "ATSP":
        source.assume(directed=True)
    elif stated == "TSP" and (distances != distances.T).any() and not has_empty_triangle(distances):
        source.note("TYPE is TSP, but the matrix is not symmetric. It is read as written.")
    return matrix_problem(source, Matrix(distances, names), "tsp")
