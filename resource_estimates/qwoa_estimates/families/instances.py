"""Seeded random instances that meet a family's assumptions, for rows that are compiled or have no formula."""

import math
from functools import lru_cache

import numpy as np

import qwoa_compile as qc
from qwoa_compile.ir.program import Problem, Program, make_program
from qwoa_compile.limits import check_limit
from qwoa_compile.problems.independent_set import independent_set_of_edges
from qwoa_compile.problems.maxcut import maxcut_of_edges
from qwoa_compile.problems.quadratic_models import quadratic_model
from qwoa_estimates.counts.counting import stand_in_sigma
from qwoa_estimates.families.catalogue import CLAUSES_A_VARIABLE, MAX_WEIGHT, MODELS, SPARE_CAPACITY
from qwoa_estimates.families.family import Family, check_size

_MAX_DRAWN_PAIRS = 2_000
"""Drawing pairs until all have come up is slow, so a larger complete graph is listed."""


@lru_cache(maxsize=1)
def typical_program(
    family: Family, n: int, p: int, t: float | None, beta: float | None, seed: int, needs_sigma: bool
) -> Program:
    """A program on `random_instance`, to be counted. It is kept for the next row, which has other options."""
    check_size(n, "The size")
    advice = f"This takes an instance of {family.name}, not a formula. Use a smaller size, or give `count()` your own."
    check_limit(n, MODELS[family.problem].most_counted, "variables", advice)
    problem = random_instance(family, n, seed)
    sigma = None if needs_sigma else stand_in_sigma(problem, family.penalty)
    return make_program(problem, p, t=t, beta=beta, sigma=sigma, penalty=family.penalty, seed=seed)


def random_instance(family: Family, n: int, seed: int = 0) -> Problem:
    rng, k, bits = np.random.default_rng(seed), family.values_a_variable(n), family.data_bits

    def draw(*shape: int) -> np.ndarray:
        return rng.integers(1, 2**bits, shape).astype(float) if bits else rng.uniform(1, 2, shape)

    def signed(size: int) -> np.ndarray:
        return draw(size) * rng.choice([-1, 1], size) if bits else draw(size) - 1.5

    def places(count: int) -> np.ndarray:
        return rng.integers(2**bits, size=(count, 2)).astype(float) if bits else draw(count, 2)

    if family.problem == "tsp":
        return qc.travelling_salesman(draw(n, n))
    if family.problem == "kmeans":
        return qc.kmeans(places(n), k, align_cluster_means=family.align_cluster_means)
    if family.problem == "cflp":
        demand, capacity = family.demand_and_capacity(n)
        return qc.facility_location(_demands(n, demand, rng), [capacity] * k, demand * draw(k), distances=draw(n, k))
    if family.problem == "portfolio":
        covariance = draw(n, n)
        return qc.portfolio(draw(n), np.triu(covariance) + np.triu(covariance, 1).T, family.multiset(n).counts[1])
    if family.problem == "knapsack":
        weights = rng.integers(1, MAX_WEIGHT + 1, n)
        return qc.knapsack(draw(n), weights, weights.sum() // 2)
    if family.problem == "maxsat":
        width, clauses = min(n, 3), CLAUSES_A_VARIABLE * n
        literals = np.array([rng.choice(n, width, replace=False) + 1 for _ in range(clauses)])
        return qc.maxsat(
            (literals * rng.choice([-1, 1], literals.shape)).tolist(), draw(clauses) if bits else None, n=n
        )
    if family.problem == "cvrp":
        loads, points = rng.integers(1, MAX_WEIGHT + 1, n), places(n + 1)
        lengths = np.linalg.norm(points[:, None] - points, axis=2)
        capacity = max(int(loads.max()), math.ceil(SPARE_CAPACITY * int(loads.sum()) / k))
        return qc.vehicle_routing(np.ceil(lengths) if bits else lengths, loads, capacity, vehicles=k)
    pairs = _pairs(n, family.pairs(n), rng)
    if family.problem == "maxcut":
        return maxcut_of_edges(n, pairs, draw(len(pairs)))
    if family.problem == "mis":
        return independent_set_of_edges(n, pairs, draw(n))
    if family.problem == "custom":
        return qc.custom(n, k, [(pair, draw(k, k)) for pair in pairs])
    if family.problem in ("qubo", "ising"):
        return quadratic_model(signed(n), pairs, signed(len(pairs)), spins=family.problem == "ising")
    matrix = np.zeros((n, n))
    matrix[tuple(pairs.T)] = 1 if family.problem == "colouring" and not bits else draw(len(pairs))
    if family.problem == "colouring":
        return qc.colouring(matrix + matrix.T, k)
    if family.problem == "partition":
        return qc.balanced_partition(matrix + matrix.T, family.multiset(n).k)
    if not bits:
        return qc.quadratic_assignment(matrix, draw(n, n))
    # Both matrices are symmetric with no diagonal, as in Taillard's benchmarks.
    distances = np.triu(draw(n, n), 1)
    return qc.quadratic_assignment(matrix + matrix.T, distances + distances.T)


def _pairs(n: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random pairs, of which the first cover every variable."""
    if count == math.comb(n, 2) > _MAX_DRAWN_PAIRS:
        return np.column_stack(np.triu_indices(n, 1))
    chosen = dict.fromkeys((min(i, n - 2), min(i + 1, n - 1)) for i in range(0, min(n, 2 * count), 2))
    while len(chosen) < count:
        drawn = np.sort(rng.integers(n, size=(count, 2)), axis=1).tolist()
        chosen |= dict.fromkeys((i, j) for i, j in drawn if i != j)
    return rng.permutation(n)[np.array(list(chosen)[:count], dtype=np.int64).reshape(-1, 2)]


def _demands(n: int, total: int, rng: np.random.Generator) -> list[int]:
    """Positive parts of `total`. The first is 1, so that they share no factor."""
    if n == 1:
        return [total]
    cuts = np.sort(rng.choice(total - 2, n - 2, replace=False) + 2)
    return list(np.diff([0, 1, *cuts, total]))
