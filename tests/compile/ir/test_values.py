import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qwoa_compile as qc
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.spaces import Arrangements, Product, Subsets
from qwoa_compile.ir.values import all_valid, all_values
from tests import instances, reference


def check(problem, penalty=None):
    space, objective, rows = problem.space, problem.objective, reference.solutions(problem.space)
    terms = objective.phase_terms(objective.penalty(penalty))
    np.testing.assert_allclose(all_values(space, terms), evaluate(terms, rows), atol=1e-10)
    assert np.array_equal(all_valid(space, objective.constraints), objective.valid(rows))


@given(st.sampled_from([(1, 2), (9, 1), (9, 2), (5, 3), (4, 5), (2, 13), (1, 200)]), st.integers(0, 99), st.data())
def test_tables_of_any_arity_in_any_order(shape, seed, data):
    arities = data.draw(st.sets(st.integers(1, shape[0]), min_size=1, max_size=2))
    check(instances.tables(*shape, seed, sorted(arities)))


@pytest.mark.parametrize("n", [1, 2, 5, 6, 7])
def test_permutations(n):
    check(instances.tables(n, n, arities=(1, 2, 3, 4), space="permutations"))
    check(instances.constrained(n, n, "<=", space="permutations"))


LARGER = [Subsets(11, 4), Subsets(10, 9), Arrangements([3, 0, 2, 2]), qc.Integers(6, [2, 5, 3, 1, 4, 3])]
LARGER += [Product([qc.Integers(1, 3), Subsets(8, 4), qc.Integers(1, 2)]), Product([qc.Permutations(4)] * 2)]


@pytest.mark.parametrize("space", instances.SPACES + LARGER, ids=str)
def test_every_space(space):
    (term,) = instances.on_space(space, arities=(1, 2, 3)).objective.terms
    load = qc.Tally([qc.Table.on([i], np.arange(k) * (i + 1)) for i, k in enumerate(space.sizes)])
    limit = sum(load.bounds) // 2
    terms = [term, qc.Term([qc.Table.constant(2)], [qc.Excess(load, limit)])]
    check(qc.Problem(space, qc.Objective("min", terms, constraints=[qc.Constraint("load", load, high=limit)])))


def test_tallies():
    check(instances.kmeans(7, 3, aligned=True))
    check(instances.cflp([3, 2, 3, 4, 1, 2, 5], [4, 9, 7]), (0.9, 0.5, 0.2))
    check(qc.independent_set(instances.graph(17, 0.2)), (1.1, 0.6))
