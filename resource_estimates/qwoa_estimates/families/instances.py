"""Seeded random instances that meet a family's assumptions, for sweeps that compile."""

import numpy as np

import qwoa_compile as qc
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.independent_set import independent_set_of_edges
from qwoa_compile.problems.maxcut import maxcut_of_edges
from qwoa_compile.problems.quadratic_models import quadratic_model
from qwoa_estimates.families.family import Family


def random_instance(family: Family, n: int, seed: int = 0) -> Problem:
    rng, k = np.random.default_rng(seed), family.values_a_variable(n)

    def draw(*shape: int) -> np.ndarray:
        return rng.uniform(1, 2, shape)

    if family.problem == "tsp":
        return qc.travelling_salesman(draw(n, n))
    if family.problem == "kmeans":
        return qc.kmeans(draw(n, 2), k, align_cluster_means=family.align_cluster_means)
    if family.problem == "cflp":
        demand, capacity = family.demand_and_capacity(n)
        return qc.facility_location(_demands(n, demand, rng), [capacity] * k, demand * draw(k), distances=draw(n, k))
    pairs = _pairs(n, family.pairs(n), rng)
    if family.problem == "maxcut":
        return maxcut_of_edges(n, pairs, draw(len(pairs)))
    if family.problem == "mis":
        return independent_set_of_edges(n, pairs, draw(n))
    if family.problem == "qap":
        flows = np.zeros((n, n))
        flows[tuple(pairs.T)] = draw(len(pairs))
        return qc.quadratic_assignment(flows, draw(n, n))
    if family.problem == "custom":
        return qc.custom(n, k, [(pair, draw(k, k)) for pair in pairs])
    return quadratic_model(draw(n) - 1.5, pairs, draw(len(pairs)) - 1.5, spins=family.problem == "ising")


def _pairs(n: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random pairs, of which the first cover every variable."""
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
