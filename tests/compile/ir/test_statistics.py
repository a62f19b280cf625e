import itertools

import numpy as np
import pytest

import qwoa_compile as qc
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.statistics import standard_deviation


def sigma(problem, seed=0):
    return standard_deviation(problem.space, problem.objective.plain_terms(), seed)


def enumerated(problem):
    return evaluate(problem.objective.plain_terms(), problem.space.solutions(np.arange(problem.space.size))).std()


@pytest.mark.parametrize("k", [1, 2, 3, 5])
@pytest.mark.parametrize("n", [1, 4])
def test_the_closed_form_for_overlapping_tables(n, k):
    rng = np.random.default_rng(k)
    supports = [chosen for size in range(4) for chosen in itertools.permutations(range(n), size)]
    problem = qc.custom(n, k, [(chosen, rng.normal(size=(k,) * len(chosen))) for chosen in supports])
    assert sigma(problem) == (pytest.approx(enumerated(problem), abs=1e-12), "closed form")


@pytest.mark.parametrize("n", [1, 2, 3, 7])
def test_permutations(n):
    rng = np.random.default_rng(n)
    flows, distances = rng.random((2, n, n))
    supports = [chosen for size in (1, 2) for chosen in itertools.permutations(range(min(n, 4)), size)]
    terms = [(chosen, rng.normal(size=(n,) * len(chosen))) for chosen in supports]
    made = qc.quadratic_assignment(flows, distances), qc.travelling_salesman(distances)
    for problem in (*made, qc.custom(n, terms=terms, space="permutations")):
        found, method = sigma(problem)
        assert found == pytest.approx(enumerated(problem), abs=1e-12)
        assert method == "closed form" or n < 7


@pytest.mark.parametrize("n", [3, 8])
def test_a_constant_objective_has_exactly_no_spread(n):
    assert sigma(qc.quadratic_assignment(np.random.default_rng(0).random((n, n)), np.full((n, n), 0.1)))[0] == 0
    assert sigma(qc.custom(n, 3, [([0], [0.1, 0.2, 0.7]), ([0], [0.9, 0.8, 0.3])]))[0] == 0


def test_sampling_is_seeded_and_near_the_truth():
    # Two ones cost 1 and nothing else counts, so the objective is a coin that lands with probability 1/4.
    both = qc.Exceeds(qc.Tally([qc.Table.each([1, 1], [0, 1])]), 1)
    problem = qc.Problem(qc.Integers(30, 2), qc.Objective("min", [qc.Term([qc.Table.constant(1)], [both])]))
    first, again, other = (qc.make_program(problem, seed=seed).schedule for seed in (1, 1, 2))
    assert first.sigma_method == "sampled"
    assert first.sigma == again.sigma != other.sigma
    assert first.sigma == pytest.approx(np.sqrt(3) / 4, rel=0.01)
