"""MaxSAT, polynomials, colouring, partition, knapsack, portfolios, routing and custom spaces, against brute force."""

import itertools
import json
import math

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qwoa_compile as qc
from qwoa_compile.problems.colouring import colouring
from qwoa_compile.problems.describe import solution_facts
from qwoa_compile.problems.knapsack import knapsack
from qwoa_compile.problems.maxsat import maxsat
from qwoa_compile.problems.partition import balanced_partition
from qwoa_compile.problems.portfolio import portfolio
from qwoa_compile.problems.sketch import sketch
from qwoa_compile.problems.vehicle_routing import vehicle_routing
from tests.compile.models.brute_force import optimum
from tests.compile.readers.conftest import read
from tests.compile.readers.samples import CVRPLIB, best, values

__all__ = ["read"]


def solutions(problem):
    return problem.space.solutions(np.arange(problem.space.size))


def test_maxsat_with_long_empty_and_idle_clauses():
    soft, weights = (
        [[1, -2], [], [3, -3], [2, 2, -4], list(range(-9, 0)), [1, -2, 3, -4, 5, 6, 7, 8]],
        [1, 2, 4, 8, 16, 32],
    )
    hard = [[-1, 2], [-1, -2, 3, 4, 5, 6, 7, 8, -9]]
    problem = maxsat(soft, weights, hard=hard)

    def met(clauses, x):
        return np.array([any(x[abs(v) - 1] == (v > 0) for v in clause) for clause in clauses])

    assert values(problem) == [met(soft, x) @ weights for x in solutions(problem)]
    assert problem.objective.valid(solutions(problem)).tolist() == [met(hard, x).all() for x in solutions(problem)]
    assert optimum(problem) == 61


@pytest.mark.parametrize(
    "text",
    [
        f"p wcnf 2 3 {2**63}\n{2**63} -1 0\n3 1 2 0\n2 -2\n 0\n",
        "c new\nh -1 0\n3 1 2 0 2 -2 0\n",
        '{"problem": "maxsat", "clauses": [[1, 2], [-2]], "weights": [3, 2], "hard": [[-1]]}',
    ],
)
def test_maxsat_files(read, text):
    assert read(text).objective == maxsat([[1, 2], [-2]], [3, 2], hard=[[-1]]).objective


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p cnf 2 2\n1 2 0\n", "cut short"),
        ("p cnf 2 1\n1 3 0\n", "variable 3"),
        ("p cnf 2 1\nx1 2 0\n", "XOR"),
        ("1 2 0\n", "p cnf"),
    ],
)
def test_faulty_clauses(read, text, cause):
    with pytest.raises(qc.InputError, match=cause):
        read(text, "file.cnf")


@pytest.mark.parametrize("spins", [False, True])
def test_terms_of_any_order(read, spins):
    terms = {(): 2, (1,): -1, (0, 2): 3, (0, 1, 2): 1.5, (3, 3, 1): 4, tuple(range(9)): -7}
    problem = qc.ising(None, terms) if spins else qc.qubo(terms)
    levels = 2 * solutions(problem) - 1 if spins else solutions(problem)
    assert values(problem) == [sum(w * math.prod(v[list(term)]) for term, w in terms.items()) for v in levels]
    rows = [[*term, weight] for term, weight in terms.items()]
    assert values(read(json.dumps({"problem": "ising" if spins else "qubo", "terms": rows}))) == values(problem)


def test_a_long_product_of_spins_and_dimods_polynomial():
    problem = qc.ising(None, {tuple(range(31)): 2})
    assert [problem.value([1] * ones + [0] * (31 - ones)) for ones in (0, 1, 30, 31)] == [-2, 2, -2, 2]
    named = qc.from_dimod(dimod.BinaryPolynomial({"abc": 2, "b": -1}, "SPIN"))
    assert (named.about.variable_names, named.value([0, 0, 1])) == (("a", "b", "c"), 3)


def test_a_ragged_matrix_is_not_taken_for_terms(read):
    with pytest.raises(qc.InputError, match="terms"):
        read('{"problem": "ising", "J": [[0, 1, 2, 3], [1, 0, 2, 3], [2, 1, 0], [3, 2, 1, 0]]}')


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_colouring_and_partition(k):
    graph = nx.gnp_random_graph(5, 0.6, seed=k)
    coloured, parted = colouring(graph, k), balanced_partition(graph, k)
    assert values(coloured) == [sum(x[u] == x[v] for u, v in graph.edges) for x in solutions(coloured)]
    assert values(parted) == [sum(x[u] != x[v] for u, v in graph.edges) for x in solutions(parted)]
    assert all(np.ptp(np.bincount(x, minlength=k)) <= 1 for x in solutions(parted))
    assert sketch(coloured, [0] * 5).marked.all()


def test_knapsack_with_two_capacities_and_labels():
    worth, rows = (
        pd.Series({"a": 9, "b": 7, "c": 4, "d": 5}),
        [{"d": 3, "c": 2, "b": 3, "a": 5}, {"a": 0.5, "b": 2, "c": 0.1, "d": 1}],
    )
    problem = knapsack(worth, rows, [8, 1.6])
    assert (optimum(problem), qc.describe(problem, [1, 0, 0, 1])) == (14, "{a, d}")


@pytest.mark.parametrize(
    "text",
    [
        "3 7\n9 4\n5 3\n4 2\n1 1 0\n",
        "\n3\n7\n\n9 4\n5 3\n4 2\n",
        "3\n0 9 4\n1 5 3\n2 4 2\n7\n",
        "knapPI_1_3_1\nn 3\nc 7\nz 14\ntime 0.00\n1,9,4,1\n2,5,3,1\n3,4,2,0\n-----\n",
        json.dumps({"capacity": 7, "items": [{"value": v, "weight": w} for v, w in ((9, 4), (5, 3), (4, 2))]}),
    ],
)
def test_knapsack_layouts(read, text):
    assert read(text, problem="knapsack").objective == knapsack([9, 5, 4], [4, 3, 2], 7).objective


@pytest.mark.parametrize("text", ["value,weight\n2,7\n9,4\n5,3\n", "2 7\nweight value\n4 9\n3 5\n", "3 7\n9 4\n5 3\n"])
def test_a_knapsack_that_lacks_a_part_is_refused(read, text):
    with pytest.raises(qc.InputError, match="line"):
        read(text, problem="knapsack")


@pytest.mark.parametrize("choose", [0, 2, 5])
def test_portfolio(choose):
    history = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 5)), columns=list("edcba"))
    problem = portfolio(history.mean(), history[list("abcde")].cov(), choose, risk=2)
    held = [history @ x for x in solutions(problem)]
    assert len(held) == math.comb(5, choose)
    assert values(problem) == pytest.approx([2 * gain.var() - gain.mean() for gain in held])


def shortest_routes(distances, demands, capacity, vehicles):
    def tour(stops):
        return min(
            sum(distances[leg] for leg in itertools.pairwise((0, *order, 0))) for order in itertools.permutations(stops)
        )

    lengths = []
    for owners in itertools.product(range(vehicles), repeat=len(demands) - 1):
        routes = [[stop for stop, owner in enumerate(owners, 1) if owner == v] for v in range(vehicles)]
        if all(demands[route].sum() <= capacity for route in routes):
            lengths.append(sum(tour(route) for route in routes if route))
    return min(lengths, default=None)


@pytest.mark.parametrize(
    ("customers", "vehicles", "seed"), [(1, 1, 0), (1, 2, 1), (3, 1, 2), (3, 2, 3), (4, 2, 4), (4, 2, 5), (3, 3, 6)]
)
@pytest.mark.filterwarnings("ignore:Zeros off the diagonal")
def test_routing_on_any_distances(customers, vehicles, seed):
    rng = np.random.default_rng(seed)
    distances, demands = rng.integers(1, 20, (customers + 1,) * 2), np.r_[0, rng.integers(1, 4, customers)]
    distances[0] //= 1 + 9 * (seed % 2)  # Trips through the depot are then short cuts.
    capacity = demands.sum() // vehicles + 2
    problem = vehicle_routing(distances, demands, capacity, vehicles=vehicles)
    assert optimum(problem) == shortest_routes(distances, demands, capacity, vehicles)
    for x in problem.space.sample(5, seed):
        routes = [list(map(int, route["stops"])) for route in solution_facts(problem, x)["routes"]]
        assert problem.value(x) == sum(distances[leg] for route in routes for leg in itertools.pairwise(route))


@pytest.mark.parametrize(("demands", "vehicles"), [([6, 6, 6], 3), ([5, 4, 3, 3, 3, 2], 2), ([0], 1)])
def test_the_fewest_vehicles(demands, vehicles):
    points = np.arange(len(demands) + 1)[:, None] * [1, 2]
    problem = vehicle_routing(None, demands, 10, points=points)
    assert problem.space.sizes[-1] == vehicles
    assert len(sketch(problem, problem.space.sample(1, 0)[0]).positions) == len(points)


def test_cvrplib_vehicles_and_depot(read):
    named = CVRPLIB.replace("box", "box-n4-k3")
    assert [read(*given, **k).space.sizes[-1] for *given, k in ((CVRPLIB, {}), (named, {}), (named, {"k": 4}))] == [
        2,
        3,
        4,
    ]
    moved = read(CVRPLIB.replace("1 0\n2 2", "1 2\n2 0").replace("1\n-1", "2\n-1"))
    assert qc.describe(moved, [1, 0, 2, 0, 0, 1]) == "vehicle 0: 2 → 3 → 1 → 2; vehicle 1: 2 → 4 → 2"
    assert "more than 1 vehicles" in read(CVRPLIB, k=1).about.infeasible
    with pytest.raises(qc.InputError, match="DISTANCE"):
        read(CVRPLIB.replace("CAPACITY", "DISTANCE: 9\nCAPACITY"))


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_fixing_the_first_city_keeps_every_tour(read, n):
    distances = np.random.default_rng(n).integers(1, 30, (n, n)).astype(float) * ~np.eye(n, dtype=bool)
    if n == 5:
        distances[0, 2] = distances[3, 1] = np.inf
    whole, fixed = (qc.travelling_salesman(distances, fix_first_city=fix) for fix in (False, True))
    assert fixed.space.size == math.factorial(n - 1) and best(fixed) == best(whole)
    for x in solutions(fixed):
        tour = [0, *(x + 1)][:n]
        assert (fixed.value(x), fixed.is_valid(x)) == (whole.value(tour), whole.is_valid(tour))
        assert qc.describe(fixed, x) == qc.describe(whole, tour)
    document = {"problem": "tsp", "distances": distances.tolist(), "fix_first_city": True}
    assert (
        n != 3
        or read(json.dumps(document)).space
        == read(json.dumps(document | {"fix_first_city": None}), fix_first_city=True).space
        == fixed.space
    )


@pytest.mark.parametrize(
    ("keys", "space"),
    [
        ({"n": 3, "k": [2, 5, 3]}, qc.Integers(3, [2, 5, 3])),
        ({"space": "subsets", "n": 4, "choose": 2}, qc.Subsets(4, 2)),
        ({"space": "arrangements", "counts": [2, 1, 1]}, qc.Arrangements([2, 1, 1])),
        (
            {"space": [{"space": "permutations", "n": 3, "time_scale": 0.5}, {"n": 1, "k": 2}], "n": 4},
            qc.Product([qc.Permutations(3), qc.Integers(1, 2)], [0.5, 1]),
        ),
    ],
)
def test_custom_spaces_in_json_and_python(read, keys, space):
    table = np.arange(space.sizes[0] * space.sizes[-1]).reshape(space.sizes[0], -1).tolist()
    rule = {"coefficients": list(range(1, space.n + 1)), "relation": "<=", "bound": 5}
    ends = [0, space.n - 1]
    problem = qc.custom(**keys, terms=[(ends, table)], constraints=[qc.LinearConstraint(**rule)])
    document = {"problem": "custom", **keys, "terms": [{"variables": ends, "values": table}], "constraints": [rule]}
    assert problem.space == space == qc.custom(space=space).space and read(json.dumps(document)) == problem
    assert values(problem) == [table[x[0]][x[-1]] for x in solutions(problem)]
    assert (
        problem.objective.valid(solutions(problem)).tolist()
        == (solutions(problem) @ rule["coefficients"] <= 5).tolist()
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"space": "subsets", "n": 4}, "`choose` is missing"),
        ({"space": "permutations", "n": 4, "choose": 2}, "`choose` does not apply"),
        ({"space": "arrangements", "counts": [2, 1], "n": 4}, "has 3 variables"),
        ({"space": [{"n": 2}]}, r"space\[0\].*`k` is missing"),
    ],
)
def test_custom_space_refusals(keys, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.custom(**keys)


def test_fractions_cost_no_more_qubits_than_whole_numbers():
    def qubits(scale):
        rule = qc.LinearConstraint(coefficients=np.array([1, 2, 4, 3]) * scale, relation="=", bound=7 * scale)
        problem = qc.custom(4, 2, [([0], [0, 1])], constraints=[rule])
        assert not problem.about.notes
        return len(qc.to_cirq(qc.make_program(problem, 1)).all_qubits())

    assert qubits(1) == qubits(1 / 7) == qubits(1000) == qubits(0.1) == qubits(2**0.5) <= 12
