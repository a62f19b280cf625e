"""The travelling salesman."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Constraint, Objective, Term, Weight
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Tally
from qwoa_compile.limits import MAX_VALUES, check_limit
from qwoa_compile.problems import drawing
from qwoa_compile.problems.inputs import graphs, headings
from qwoa_compile.problems.inputs.arrays import floats, is_sparse, names_of
from qwoa_compile.problems.inputs.entries import holds_entries
from qwoa_compile.problems.inputs.fields import PENALTY_KEY, Fields, Keys, names_in, truth
from qwoa_compile.problems.inputs.labels import is_frame, labels_of
from qwoa_compile.problems.inputs.matrices import Matrix, has_empty_triangle, matrix_of, mirrored
from qwoa_compile.problems.inputs.points import POINTS_KEY, Points, points_of
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import NamedSolution, ProblemKind

_FIRST_CITY = "first_city"
_EITHER_DIRECTION = "Say `directed=True` if such roads are one-way, or `directed=False` if they run both ways."


def travelling_salesman(
    distances: Any = None,
    *,
    names: Sequence[str] | None = None,
    points: Any = None,
    directed: bool | None = None,
    zero_is_absent: bool = False,
    weight: str | None = None,
    fix_first_city: bool = False,
) -> Problem:
    """Minimise the length of a closed tour: f(x) = Σ_i D[x_i, x_(i+1 mod n)], where x_i is the city visited i-th.

    A tour that takes an absent road is invalid. Each such leg adds nothing to f, and adds a penalty to the score, by
    default large enough that the best score is a valid tour's if there is one.

    Args:
        distances: D, which may be asymmetric: a square matrix (dense, sparse or a DataFrame), whose diagonal is unused
            and in which infinity, NaN or None is an absent road. Or only the roads that exist: a networkx or rustworkx
            graph, rows (from, to, distance), a dict {(from, to): distance} or a DataFrame with those columns.
        names: The cities' names, in place of their labels.
        points: In place of `distances`, a city on each row. Distances are Euclidean, or great-circle kilometres if a
            DataFrame's columns, or a dict's keys, are named as latitude and longitude.
        directed: Whether a road that is given in one direction is one-way. By default it runs both ways if all are
            given so, as in one triangle of a matrix, and a mixture is refused.
        zero_is_absent: Whether a distance of 0 between two cities is no road. If not, it is free, with a warning.
        weight: The edge attribute that holds a graph's distances, as for `maxcut`.
        fix_first_city: Whether every tour starts at city 0. A closed tour is the same from any start, so the optimum
            stays, and the space is n times smaller. Then x_i + 1 is the city visited i-th after city 0.

    Returns:
        A problem on the permutations of n, or of n − 1. `about.notes` lists what was assumed.
    """
    if (distances is None) == (points is None):
        raise InputError("Give a tour either `distances` (n × n) or `points` (one a city).")
    reading = Reading(directed=directed, zero_is_absent=zero_is_absent, weight=weight)
    if points is not None or (is_frame(distances) and headings.names_globe(labels_of(distances, 1) or ())):
        problem = _from_points(points_of(distances if points is None else points, reading, names), reading)
    else:
        problem = _from_distances(distances, "distances", names, reading)
    return reading.finish(with_first_city_fixed(problem) if fix_first_city else problem)


def tour(distances: np.ndarray, names: Sequence[str] | None = None, points: np.ndarray | None = None) -> Problem:
    """The tour on `distances` as they stand, with infinity for an absent road. `points` are for drawing it."""
    n = len(distances)
    space = Permutations(n)
    legs = [(i, (i + 1) % n) for i in range(n) if n > 1]
    # Files often hold a huge placeholder on the diagonal, which no tour uses.
    between = ~np.eye(n, dtype=bool)
    absent = between & np.isinf(distances)
    length = Term((Table(legs, np.ones(len(legs)), np.where(between & ~absent, distances, 0)),))
    drawn = None if points is None else tuple(map(tuple, points.tolist()))
    if not absent.any():
        return Problem(space, Objective("min", (length,)), About("tsp", value_names=names_of(names), points=drawn))
    roads, missed = between & ~absent, Table(legs, np.ones(n), absent.astype(float))
    objective = Objective(
        "min",
        (length, Term((missed,), weights=("absent",))),
        (Weight("absent", _safe_penalty(distances, roads)),),
        (Constraint("no absent road", Tally((missed,)), high=0),),
    )
    about = About("tsp", value_names=names_of(names), infeasible=_why_no_tour(roads, names), points=drawn)
    return Problem(space, objective, about)


def with_first_city_fixed(problem: Problem) -> Problem:
    """A tour from `tour`, on the order of the cities after the first."""
    n, objective, about = problem.space.n, problem.objective, problem.about
    if n == 1:
        return problem

    def without_first(tables: Sequence[Table]) -> list[Table]:
        (legs,) = tables
        onward = Table([(i, i + 1) for i in range(n - 2)], np.ones(n - 2), legs.values[1:, 1:])
        return [Table.on([0], legs.values[0, 1:]), onward, Table.on([n - 2], legs.values[1:, 0])]

    terms = [replace(term, tables=tuple(without_first(term.tables))) for term in objective.terms]
    constraints = [replace(rule, tally=Tally(without_first(rule.tally.tables))) for rule in objective.constraints]
    first, *others = about.value_names or map(str, range(n))
    return Problem(
        Permutations(n - 1),
        replace(objective, terms=tuple(terms), constraints=tuple(constraints)),
        replace(about, value_names=tuple(others), details={_FIRST_CITY: first}),
    )


def _safe_penalty(distances: np.ndarray, roads: np.ndarray) -> float:
    """A penalty for each absent leg that puts every invalid tour behind every valid one.

    A tour leaves each city once. So a valid one is at most Σ longest, over the cities' roads out, and one with m absent
    legs is at least Σ shortest − m · max(shortest). A tenth more than the gap at m = 1 breaks ties.
    """
    known = np.ma.masked_array(distances, ~roads)
    longest, shortest = known.max(axis=1).filled(0), known.min(axis=1).filled(0)
    return 1.1 * float((longest - shortest).sum() + max(0, shortest.max())) or 1.0


def _why_no_tour(roads: np.ndarray, names: Sequence[str] | None) -> str | None:
    too_few = ~roads.any(axis=0) | ~roads.any(axis=1) | ((roads | roads.T).sum(axis=1) < min(2, len(roads) - 1))
    for city in np.flatnonzero(too_few).tolist():
        return f"city {names[city] if names else city} has too few roads for a tour to pass through it"
    return None


def _from_distances(given: Any, name: str, names: Any, reading: Reading) -> Problem:
    if graphs.is_graph_object(given):
        graph = graphs.of_object(given)
        return _from_graph(graph if names is None else graph.renamed(names), reading)
    lists_roads = holds_entries(given)
    if (
        lists_roads
        and isinstance(given, list | tuple)
        and all(isinstance(row, list | tuple) and len(row) == 2 for row in given)
    ):
        raise InputError(f"{name} has no third column of distances. Add one, or give coordinates as `points`.")
    if lists_roads is None:
        lists_roads = len(given) == 3 and len({row[city] for city, row in enumerate(given)}) > 1
        if lists_roads and (not isinstance(given[0], tuple) or any(row[0] == row[1] for row in given)):
            raise InputError(
                f"{name} may be a 3 × 3 matrix or three roads. For a matrix, make the diagonal 0. For roads, use a "
                'dict {(from, to): distance}, or the JSON key "edges".'
            )
    if lists_roads:
        return _from_graph(graphs.of_entries(given, name, names=names), reading)
    return _from_matrix(matrix_of(given, name, reading, names), reading)


def _from_matrix(matrix: Matrix, reading: Reading) -> Problem:
    check_limit(matrix.n, MAX_VALUES, "cities")
    distances, directed = floats(matrix.values, matrix.name), reading.use("directed")
    if is_sparse(matrix.values):
        stored = matrix.values.tocoo()
        distances[...] = np.nan
        distances[stored.row, stored.col] = floats(matrix.values, matrix.name)[stored.row, stored.col]
    if len(set(distances.diagonal()[np.isfinite(distances.diagonal())].tolist()) - {0}) > 1:
        reading.note("The numbers on the diagonal are unused, as no tour goes from a city to itself.")
    np.fill_diagonal(distances, 0)
    if has_empty_triangle(distances) and not directed:
        distances = mirrored(distances, reading, " `directed=True` changes that.")
    one_way = np.isnan(distances) & np.isfinite(distances.T)
    if directed is None and one_way.any():
        row, column = np.argwhere(one_way)[0]
        raise matrix.error(row, column, f"The other direction has a distance. {_EITHER_DIRECTION}")
    return _with_absent_roads(matrix, distances if directed else np.where(one_way, distances.T, distances), reading)


def _from_graph(graph: graphs.Graph, reading: Reading) -> Problem:
    roads = graph.weighted_edges(reading, may_be_infinite=True)
    check_limit(roads.n, MAX_VALUES, "cities")
    if roads.weights is None:
        reading.warn("No road has a distance, so each is 1 long.")
    starts, stops = roads.ends.T
    distances = np.full((roads.n, roads.n), np.nan)
    np.fmin.at(distances, (starts, stops), roads.weights_or_ones())
    if (distances[starts, stops] != roads.weights_or_ones()).any():
        reading.note("Of several roads between two cities, the shortest is taken.")
    np.fill_diagonal(distances, 0)
    directed = reading.use("directed", graph.directed)
    one_way = np.isnan(distances) & ~np.isnan(distances.T)
    if directed is None and one_way.any():
        if (~np.isnan(distances + distances.T)).sum() > roads.n:
            raise InputError(f"Some roads are listed in both directions, and others in one. {_EITHER_DIRECTION}")
        reading.note("Each road runs both ways. `directed=True` changes that.")
    if graph.directed is False and not directed:
        distances = np.fmin(distances, distances.T)
    elif not directed:
        distances = np.where(one_way, distances.T, distances)
    return _with_absent_roads(Matrix(distances, roads.names, "distances"), distances, reading)


def _with_absent_roads(matrix: Matrix, distances: np.ndarray, reading: Reading) -> Problem:
    absent = np.isnan(distances) | (distances == np.inf)
    zeros = (matrix.finite(np.where(absent, 1, distances)) == 0) & ~np.eye(matrix.n, dtype=bool)
    if reading.use("zero_is_absent"):
        absent |= zeros
    elif zeros.any():
        reading.warn(
            f"Zeros off the diagonal ({zeros.sum():,}) are free roads. `zero_is_absent=True` makes them absent."
        )
    if (distances < 0).any():
        reading.warn("Negative distances are read as they stand. Write inf for an absent road.")
    if absent.any():
        reading.note(
            f"Some roads are absent ({absent.sum():,}, counting each direction). A tour that takes one is invalid."
        )
    return tour(np.where(absent, np.inf, distances), matrix.names)


def _from_points(points: Points, reading: Reading) -> Problem:
    check_limit(len(points.coordinates), MAX_VALUES, "cities")
    distances, to_draw = points.distances(reading)
    return tour(distances, points.names, to_draw)


def _from_json(fields: Fields, reading: Reading) -> Problem:
    reading.assume(directed=truth(fields, "directed"), zero_is_absent=truth(fields, "zero_is_absent"))
    reading.assume(fix_first_city=truth(fields, "fix_first_city"))
    if "latitude" in fields or "longitude" in fields:
        fields = {"globe": {angle: fields.get(angle) for angle in ("latitude", "longitude")}, **fields}
    if isinstance(cities := fields.get("names"), dict) or (isinstance(cities, list) and dict in map(type, cities)):
        fields = {"cities": cities} | {key: value for key, value in fields.items() if key != "names"}
    given = [key for key in ("distances", "matrix", "edges", "points", "globe", "cities") if key in fields]
    if len(given) != 1:
        raise InputError(
            "Give a tsp one of distances (n × n), edges (each [from, to, distance]) or points (one a city)."
        )
    key, names = given[0], names_in(fields)
    if key == "edges":
        return _from_graph(graphs.of_entries(fields[key], key, fields.get("n"), fields.get("names")), reading)
    if key in ("distances", "matrix"):
        return _from_distances(fields[key], key, names, reading)
    return _from_points(points_of(fields[key], reading, names), reading)


def _visits(solution: NamedSolution) -> tuple[np.ndarray, Sequence[str]]:
    """The cities in order, and their names, with any that is fixed as the first."""
    first = solution.problem.about.details.get(_FIRST_CITY)
    if first is None:
        return np.array(solution.values), solution.value_names
    return np.array([-1, *solution.values]) + 1, [str(first), *solution.value_names]


def _describe(solution: NamedSolution) -> str:
    order, names = _visits(solution)
    return " → ".join(names[city] for city in (*order, order[0]))


def _sketch(solution: NamedSolution) -> drawing.Sketch | None:
    order, names = _visits(solution)
    if (points := drawing.points_to_draw(solution.problem, len(order))) is None:
        return None
    legs, marked = np.stack([order, np.roll(order, -1)], axis=1), np.ones(len(order), dtype=bool)
    return drawing.Sketch(drawing.in_plane(points), 0 * order, names, legs, marked, "The best tour.")


KIND = ProblemKind(
    keys=Keys(
        optional={
            "distances": ("distance", "distance_matrix", "b"),
            "matrix": ("q", "qubo"),
            "edges": ("roads", "links"),
            **POINTS_KEY,
            "latitude": ("lat", "lats", "latitudes"),
            "longitude": ("lon", "lons", "lng", "long", "longitudes"),
            "directed": (),
            "zero_is_absent": (),
            "fix_first_city": ("fix_first", "fixed_start"),
        }
    )
    | PENALTY_KEY,
    from_json=_from_json,
    from_graph=_from_graph,
    from_matrix=_from_matrix,
    from_points=_from_points,
    describe=_describe,
    sketch=_sketch,
)
