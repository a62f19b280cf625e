import itertools

import numpy as np
import pytest

from qwoa_compile import InputError
from qwoa_compile.ir.spaces import Integers, Permutations


@pytest.mark.parametrize("n", [1, 2, 4])
@pytest.mark.parametrize("k", [1, 2, 3, 5, None])
def test_solutions_come_in_lexicographic_order(n, k):
    space = Integers(n, k) if k else Permutations(n)
    expected = itertools.product(range(k), repeat=n) if k else itertools.permutations(range(n))
    assert space.solutions(np.arange(space.size)).tolist() == [list(x) for x in expected]
    assert space.contains(space.sample(20, np.random.default_rng(0))).all()


@pytest.mark.parametrize(
    ("solution", "words"), [([0, 1], "has 2 values"), ([0, 1, 3], "Variable 2"), ([0, 1, 1], "repeats")]
)
def test_what_is_not_a_solution_is_refused(solution, words):
    with pytest.raises(InputError, match=words):
        Permutations(3).check(solution)


@pytest.mark.parametrize(("n", "k"), [(0, 2), (2, 0), (True, 2), (2.5, 2), (10**9, 2), (2, 10**9)])
def test_impossible_sizes_are_refused(n, k):
    with pytest.raises(InputError):
        Integers(n, k)
