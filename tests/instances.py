"""Small seeded problems of every kind."""

import itertools

import networkx as nx
import numpy as np

import qwoa_compile as qc
from qwoa_compile.ir.spaces import Arrangements, Integers, Permutations, Product, Subsets


def tables(n, k, seed=0, arities=(1, 2), space="integers", sense="min"):
    rng = np.random.default_rng(seed)
    supports = [rng.permutation(s) for r in arities for s in itertools.combinations(range(n), r) if rng.random() < 0.9]
    return qc.custom(n, k, [(s, rng.normal(size=(k,) * len(s))) for s in supports], space=space, sense=sense)


def on_space(space, seed=0, arities=(1, 2), sense="min"):
    """Random tables on any space."""
    rng, sizes = np.random.default_rng(seed), np.array(space.sizes)
    supports = [rng.permutation(s) for r in arities for s in itertools.combinations(range(space.n), r)]
    made = [qc.Table.on(s, rng.normal(size=sizes[s])) for s in supports]
    return qc.Problem(space, qc.Objective(sense, [qc.Term(made)]))


def graph(n, density=0.5, seed=0):
    made, rng = nx.gnp_random_graph(n, density, seed=seed), np.random.default_rng(seed)
    nx.set_edge_attributes(made, {edge: rng.uniform(0.1, 1) for edge in made.edges}, "weight")
    return made


def maxcut(n, density=0.5, seed=0):
    return qc.maxcut(graph(n, density, seed))


def qap(n, seed=0):
    return qc.quadratic_assignment(*np.random.default_rng(seed).uniform(1, 9, (2, n, n)))


def tsp(n, seed=0):
    return qc.travelling_salesman(np.random.default_rng(seed).uniform(1, 9, (n, n)))


def kmeans(n, k, seed=0, aligned=False):
    return qc.kmeans(np.random.default_rng(seed).normal(size=(n, 2)), k, align_cluster_means=aligned)


def cflp(demands, capacities, seed=0):
    rng = np.random.default_rng(seed)
    opening, distances = rng.uniform(1, 5, len(capacities)), rng.uniform(1, 3, (len(demands), len(capacities)))
    return qc.facility_location(demands, capacities, opening, distances=distances)


def constrained(n, k, relation, seed=0, space="integers"):
    rng = np.random.default_rng(seed)
    rule = qc.LinearConstraint(coefficients=rng.integers(-2, 6, n), relation=relation, bound=int(rng.integers(0, 7)))
    return qc.custom(n, k, [([i], rng.normal(size=k)) for i in range(n)], constraints=[rule], space=space)


def program(problem, p=2, **settings):
    return qc.make_program(problem, p, **{"gamma": 1.3, "t": 0.37, "beta": 0.4, **settings})


# Small spaces of every kind, with the awkward ones: unused values, one solution, and factors that never move.
SPACES = [
    *(Integers(n, k) for n, k in [(1, 1), (3, 1), (1, 5), (4, 2), (3, 3), (3, [2, 5, 3]), (4, [3, 1, 2, 3])]),
    *map(Permutations, (1, 2, 4)),
    *(Subsets(n, choose) for n, choose in [(1, 0), (3, 0), (3, 3), (2, 1), (5, 1), (5, 2), (6, 3)]),
    *map(Arrangements, ([3], [0, 2, 0], [2, 1, 1], [1, 0, 2, 1], [1, 1, 0, 1], [2, 2, 2], [1, 2, 1, 1])),
    Product([Subsets(4, 2)]),
    Product([Permutations(3), Integers(2, 2)]),
    Product([Integers(2, [3, 2]), Integers(1, 2), Subsets(2, 2), Arrangements([1, 2])]),
    Product([Subsets(4, 2), Permutations(1), Product([Integers(1, 3), Permutations(2)], [2, 1])], [0.7, 3, 0.5]),
]

# name: (problem, penalty weights in the phase)
PROBLEMS = {
    "one bit": (tables(1, 2), None),
    "one value": (tables(2, 1), None),
    "constant": (qc.custom(2, 3, [([0, 1], np.full((3, 3), 0.7))]), None),
    "maxcut with an isolated vertex": (qc.maxcut(nx.disjoint_union(graph(4, 0.8), nx.empty_graph(1))), None),
    "qubo": (qc.qubo(np.random.default_rng(1).normal(size=(4, 4))), None),
    "cubic bits": (tables(4, 2, arities=(1, 3, 4), sense="max"), None),
    "k=3": (tables(3, 3, arities=(1, 2, 3)), None),
    "k=5": (tables(2, 5), None),
    "independent set": (qc.independent_set(graph(4, 0.7), [1, 2, 1.5, 1]), (1.1, 0.6)),
    "k-means": (kmeans(4, 3, aligned=True), None),
    "facility location": (cflp([3, 2, 3], [4, 5]), (0.9, 0.5, 0.2)),
    "equality": (constrained(3, 3, "="), None),
    "one city": (tsp(1), None),
    "two facilities": (qap(2), None),
}
