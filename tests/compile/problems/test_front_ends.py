"""Each front end against its textbook formula, on every solution."""

import itertools

import networkx as nx
import numpy as np
import pytest

import qwoa_compile as qc
from qwoa_compile.ir.objective import evaluate


def every(problem):
    return problem.space.solutions(np.arange(problem.space.size))


def assert_objective(problem, formula, penalty=None):
    objective, solutions = problem.objective, every(problem)
    found = evaluate(objective.score_terms(objective.penalty(penalty)), solutions)
    np.testing.assert_allclose(found, [formula(x) for x in solutions], atol=1e-9)


def graph(n):
    """Random weights of either sign, and a last vertex with no edge."""
    made, rng = nx.gnp_random_graph(n - 1, 0.6, seed=n), np.random.default_rng(n)
    made.add_node(n - 1)
    nx.set_edge_attributes(made, {edge: rng.normal() for edge in made.edges}, "weight")
    return made


@pytest.mark.parametrize("n", [1, 2, 6])
def test_maxcut(n):
    made = graph(n)
    for given in (made, nx.to_numpy_array(made)):
        assert_objective(qc.maxcut(given), lambda x: nx.cut_size(made, np.flatnonzero(x).tolist(), weight="weight"))


@pytest.mark.parametrize("n", [1, 2, 6])
def test_independent_set(n):
    made, worth = graph(n), np.arange(1, n + 1) / 2
    problem = qc.independent_set(made, worth)

    def inside(x):
        return sum(x[u] * x[v] for u, v in made.edges)

    assert_objective(problem, lambda x: worth @ x - 1.25 * inside(x) - 0.5 * (inside(x) > 0), (1.25, 0.5))
    assert [problem.is_valid(x) for x in every(problem)] == [inside(x) == 0 for x in every(problem)]
    scores = evaluate(qc.make_program(problem).score_terms, every(problem))
    assert problem.is_valid(every(problem)[scores.argmax()])


def test_a_loop_is_never_cut_and_bars_its_vertex():
    looped = nx.Graph([("a", "a"), ("a", "b")])
    assert_objective(qc.maxcut(looped), lambda x: x[0] != x[1])
    problem = qc.independent_set(looped)
    assert [problem.is_valid(x) for x in every(problem)] == [True, True, False, False]
    assert qc.describe(problem, [0, 1]) == "{b}"


@pytest.mark.parametrize("n", [1, 4])
def test_qubo_and_ising(n):
    rng = np.random.default_rng(n)
    matrix, h = rng.normal(size=(n, n)), rng.normal(size=n)
    assert_objective(qc.qubo(matrix, offset=2), lambda x: x @ matrix @ x + 2)
    assert_objective(qc.ising(h, matrix, offset=-1), lambda x: h @ (s := 2 * x - 1) + s @ matrix @ s - 1)


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_assignment_and_tours_with_asymmetry_and_diagonals(n):
    flows, distances = np.random.default_rng(n).random((2, n, n))
    assert_objective(qc.quadratic_assignment(flows, distances), lambda x: (flows * distances[np.ix_(x, x)]).sum())
    assert_objective(qc.travelling_salesman(distances), lambda x: distances[x, np.roll(x, -1)].sum() * (n > 1))


@pytest.mark.parametrize(("n", "k"), [(1, 1), (1, 3), (4, 1), (5, 2), (5, 3), (3, 5), (5, 5)])
def test_kmeans_and_its_aligned_phase(n, k):
    points = np.random.default_rng(n).normal(size=(n, 2))
    problem = qc.kmeans(points, k, align_cluster_means=True)
    solutions = every(problem)
    plain = np.array([sum(points[x == c].var(axis=0).sum() * (x == c).sum() for c in set(x)) for x in solutions])
    used = np.array([len(set(x)) for x in solutions])
    means = {count: plain[used == count].mean() for count in set(used)}
    aligned = plain - np.array([means[count] for count in used]) + means[max(means)]

    program = qc.make_program(problem, sigma=1)
    np.testing.assert_allclose(evaluate(program.score_terms, solutions), plain, atol=1e-9)
    # With fewer points than clusters the paper's reference mean does not exist, and a constant is a global phase.
    shift = evaluate(program.phase_terms, solutions) - aligned
    np.testing.assert_allclose(shift, 0 if n >= k else shift[0], atol=1e-9)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (1, 2), (3, 3), (3, 5)])
def test_custom_tables_of_any_arity(n, k):
    rng = np.random.default_rng(k)
    supports = [list(chosen) for size in range(n + 1) for chosen in itertools.permutations(range(n), size)]
    terms = [(variables, rng.normal(size=(k,) * len(variables))) for variables in supports]
    assert_objective(qc.custom(n, k, terms), lambda x: sum(values[tuple(x[at])] for at, values in terms))


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("relation", ["<=", "=", ">="])
def test_a_broken_constraint_makes_the_score_worse(relation, sense):
    extra = [0, 0.25, -1]
    rule = qc.LinearConstraint(
        relation=relation, bound=1.5, variables=[2, 0], coefficients=[-0.5, 1.25], terms=[([1], extra)]
    )
    problem = qc.custom(3, 3, [([0], [1, 4, 2])], sense=sense, constraints=[rule], penalty=(2, 3))

    def broken_by(x):
        over = 1.25 * x[0] - 0.5 * x[2] + extra[x[1]] - 1.5
        return {"<=": max(0, over), "=": abs(over), ">=": max(0, -over)}[relation]

    worse = 1 if sense == "min" else -1
    assert_objective(problem, lambda x: [1, 4, 2][x[0]] + worse * (2 * broken_by(x) + 3 * (broken_by(x) > 0)))
    assert [problem.is_valid(x) for x in every(problem)] == [broken_by(x) == 0 for x in every(problem)]


@pytest.mark.parametrize(("relation", "bound"), [("<=", 1e30), (">=", -1e30)])
def test_a_huge_bound_that_always_holds_costs_nothing(relation, bound):
    rule = qc.LinearConstraint(relation=relation, bound=bound, coefficients=[1, -2])
    assert_objective(qc.custom(2, 3, [([1], [5, 6, 7])], constraints=[rule]), lambda x: 5 + x[1])


def test_a_constraint_that_cannot_hold_is_reported():
    rule = qc.LinearConstraint(relation=">=", bound=3, coefficients=[1, 1], name="crew")
    assert "crew" in qc.custom(2, 2, constraints=[rule]).about.infeasible


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: qc.maxcut([[0, 1], [2, 0]]), "symmetric"),
        (lambda: qc.maxcut(nx.Graph()), "1 or more"),
        (lambda: qc.qubo([[1, 2], [3]]), "equal length"),
        (lambda: qc.qubo([[1, np.nan], [0, 1]]), r"matrix\[0, 1\] is nan"),
        (lambda: qc.quadratic_assignment(np.eye(2), np.eye(3)), "distances has shape 3 × 3"),
        (lambda: qc.kmeans([[1.0]], 0), "k is 0"),
        (lambda: qc.custom(2, 2, [([0, 0], np.eye(2))]), "different numbers"),
        (lambda: qc.custom(2, 3, [([0], [1, 2])]), r"terms\[0\].values"),
        (lambda: qc.custom(3, 2, space="permutations"), "Leave `k` out"),
        (lambda: qc.facility_location([1], [0], [1], costs=[[1]]), "above 0"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(qc.InputError, match=words):
        make()
