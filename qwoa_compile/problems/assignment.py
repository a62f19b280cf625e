"""Quadratic assignment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems.inputs import graphs
from qwoa_compile.problems.inputs.arrays import floats, names_of
from qwoa_compile.problems.inputs.entries import holds_entries
from qwoa_compile.problems.inputs.fields import Fields, Keys, names_in
from qwoa_compile.problems.inputs.matrices import Matrix, matrix_of, mirrored, with_zeros_for_blanks
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import ProblemKind


def quadratic_assignment(
    flows: Any, distances: Any, *, names: Sequence[str] | None = None, value_names: Sequence[str] | None = None
) -> Problem:
    """Minimise f(x) = Σ flows[i, j] · distances[x_i, x_j] over all i and j, where x_i is facility i's location.

    Args:
        flows: The flow from each facility to each, diagonal included: a square matrix (dense, sparse or a DataFrame)
            or a dict {(i, j): flow}. A blank diagonal or triangle is zero.
        distances: The distance from each location to each, given likewise. A blank triangle, or a pair that a dict
            gives in one direction only, is filled in from the other.
        names: The facilities' names, in place of their labels.
        value_names: The locations' names, in place of their labels.

    Returns:
        A problem on the permutations of n.
    """
    reading = Reading()
    return reading.finish(_from_arguments(flows, distances, names, value_names, reading))


def _from_arguments(flows: Any, distances: Any, names: Any, value_names: Any, reading: Reading) -> Problem:
    distance = _matrix(distances, "distances", reading, value_names, None, np.nan)
    flow = _matrix(flows, "flows", reading, names, distance.n, 0)
    if flow.n != distance.n:
        raise InputError(f"distances has shape {distance.n} × {distance.n}. Give {flow.n} × {flow.n}.")
    return _from_matrices(flow, distance, reading)


def _matrix(given: Any, name: str, reading: Reading, names: Any, n: int | None, unlisted: float) -> Matrix:
    if isinstance(given, list | tuple) or not holds_entries(given):
        return matrix_of(given, name, reading, names)
    entries = graphs.of_entries(given, name, None, names).weighted_edges(reading)
    if n is not None and entries.n < n and names is None:
        entries = graphs.of_entries(given, name, n).weighted_edges(reading)
    values = np.full((Permutations(entries.n).n,) * 2, unlisted, dtype=float)
    np.fill_diagonal(values, 0)
    values[tuple(entries.ends.T)] = entries.weights_or_ones()
    return Matrix(np.where(np.isnan(values), values.T, values), entries.names, name)


def _from_matrices(flows: Matrix, distances: Matrix, reading: Reading) -> Problem:
    flow, distance = floats(flows.values, "flows"), floats(distances.values, "distances")
    if np.isnan(distance).sum() > np.isnan(distance).trace():
        distance = mirrored(distance, reading)
    if np.isnan(flow).sum() > np.isnan(flow).trace():
        reading.note("The blank triangle of the flows is zero, so each pair of facilities counts once.")
    flow, distance = flows.finite(with_zeros_for_blanks(flow)), distances.finite(with_zeros_for_blanks(distance))
    pairs = np.argwhere((flow != 0) & ~np.eye(len(flow), dtype=bool))
    space = Permutations(len(flow))
    tables = (Table(pairs, flow[tuple(pairs.T)], distance), Table.each(flow.diagonal(), distance.diagonal()))
    about = About("qap", names_of(flows.names), names_of(distances.names))
    return Problem(space, Objective("min", (Term(tables),)), about)


def _from_matrix(both: Matrix, reading: Reading) -> Problem:
    """The flows above the distances."""
    n, values = both.n, floats(both.values, both.name)
    below = Matrix(values[n:], fault=lambda row, column, advice: both.error(row + n, column, advice))
    return _from_matrices(replace(both, values=values[:n], names=None), below, reading)


def _from_json(fields: Fields, reading: Reading) -> Problem:
    names, value_names = names_in(fields), names_in(fields, "value_names")
    return _from_arguments(fields["flows"], fields["distances"], names, value_names, reading)


KIND = ProblemKind(
    keys=Keys({"flows": ("flow", "a"), "distances": ("distance", "distance_matrix", "b")}, {"value_names": ()}),
    from_json=_from_json,
    from_matrix=_from_matrix,
    uses_diagonal=True,
    matrices=2,
    describe=lambda solution: solution.assignments("→"),
)
