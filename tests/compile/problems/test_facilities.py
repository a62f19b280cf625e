import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from qwoa_compile import facility_location
from qwoa_compile.ir.objective import evaluate

CASES = {
    "one site": ([2], [1]),
    "ordinary": ([2, 1, 3, 2], [4, 3, 5]),
    "long division": ([40, 7, 23], [1, 3]),
    "fractions": (["0.1", "0.2", "0.35"], ["0.3", "0.15"]),
    "no demand": ([0, 3, 2], [2, 4]),
    "ample": ([1, 2], [1000, 3, 2, 1, 7]),
}


@pytest.mark.parametrize("penalty", [(1, 1, 0), (0.7, 0.4, 0.3), (0, 0, 1)])
@pytest.mark.parametrize("case", CASES)
def test_the_papers_penalised_objective(case, penalty):
    demands, capacities = ([Fraction(value) for value in values] for values in CASES[case])
    n, k = len(demands), len(capacities)
    rng = np.random.default_rng(n + k)
    distances, opening = rng.random((n, k)), rng.random(k)

    def cost(x):
        return sum(demands[j] * distances[j, x[j]] for j in range(n)) + sum(opening[site] for site in set(x))

    def excess(x):
        return [max(0, sum(d for d, at in zip(demands, x, strict=True) if at == i) - capacities[i]) for i in range(k)]

    def g(x):
        more_sites = sum(math.ceil(over / room) for over, room in zip(excess(x), capacities, strict=True))
        return cost(x) + penalty[0] * distances.mean() * sum(excess(x)) + penalty[1] * opening.mean() * more_sites

    solutions = list(itertools.product(range(k), repeat=n))
    reference = min(solutions, key=cost)
    expected = [g(x) - penalty[2] * (g(x) - g(reference)) * any(excess(x)) for x in solutions]

    problem = facility_location(demands, capacities, opening, distances=distances)
    found = evaluate(problem.objective.phase_terms(penalty), np.array(solutions))
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert problem.objective.valid(np.array(solutions)).tolist() == [not any(excess(x)) for x in solutions]
    assert problem.value(reference) == pytest.approx(cost(reference))


def test_tiny_capacities_take_few_tallies():
    problem = facility_location([4000, 3001], [1, 1], [1, 1], costs=np.ones((2, 2)))
    assert len(problem.objective.tallies) < 2 * (7001).bit_length() + 4


def test_rounding_is_reported_and_never_passes_an_overload():
    problem = facility_location([1 / 3, 2 / 3 + 1e-9], [1, 1], [0, 0], costs=np.ones((2, 2)))
    assert "rounded" in problem.about.notes[0]
    assert not problem.is_valid([0, 0])
    assert problem.is_valid([0, 1])


@pytest.mark.parametrize(("demands", "words"), [([5, 1, 1], "customer 0 needs 5"), ([3, 3, 3], "add up to 9")])
def test_plain_infeasibility_is_reported(demands, words):
    assert words in facility_location(demands, [4, 4], [1, 1], costs=np.ones((3, 2))).about.infeasible


def test_many_sites_take_a_reference_from_local_search():
    # Each customer has a site of its own that saves 10 and costs 1. No site holds anyone, so λ₃ = 1 gives every
    # solution the reference's value.
    costs = 10 * (1 - np.eye(4, 20))
    problem = facility_location([2] * 4, [1] * 20, [1] * 20, costs=costs)
    assert evaluate(problem.objective.phase_terms((0, 0, 1)), np.array([[9, 9, 9, 9]])) == pytest.approx([4])
    assert "local search" in problem.about.notes[0]


def test_thirds_fill_a_site_exactly():
    problem = facility_location([1 / 3] * 3 + [2 / 3], [1, 2 / 3], [1, 1], costs=np.ones((4, 2)))
    assert problem.is_valid([0, 0, 0, 1]) and not problem.is_valid([0, 0, 1, 0])
