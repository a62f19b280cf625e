import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qwoa_compile import InputError
from qwoa_compile.ir.spaces import Arrangements, Integers, Multiset, Permutations, Product, Subsets
from qwoa_compile.ir.storage import space_to_json
from tests import reference
from tests.instances import SPACES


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


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_the_graphs_figures_match_shortest_paths(space):
    rows, adjacency = reference.solutions(space), reference.adjacency(space) > 0
    apart = nx.floyd_warshall_numpy(nx.from_numpy_array(adjacency))
    assert (space.are_neighbours(rows[:, None], rows[None]) == adjacency).all()
    assert set(adjacency.sum(axis=1)) == {space.degree}
    assert (space.diameter, space.mean_distance) == pytest.approx((apart.max(), apart.mean()))
    assert space.solutions(np.arange(space.size)).tolist() == rows.tolist()
    assert space.ranks(rows.tolist()).tolist() == list(range(len(rows)))


WIDE = [Integers(63, 2), Integers(39, 3), Permutations(20), Permutations(7), Subsets(66, 33), Subsets(200, 3)]
WIDE += [Arrangements([9, 8, 0, 7, 9]), Product([Subsets(3, 0), Integers(30, [2, 3] * 15), Permutations(9)])]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.sampled_from(WIDE), st.data())
def test_ranks_invert_solutions_up_to_64_bits(space, data):
    ranks = [space.size - 1, *data.draw(st.lists(st.integers(0, space.size - 1), max_size=4))]
    assert space.ranks(space.solutions(ranks)).tolist() == ranks


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Permutations(3).solutions([6]), "out of range"),
        (lambda: Integers(3, 2).solutions([-1]), "out of range"),
        (lambda: Permutations(3).ranks([[0, 1, 2], [0, 1, 1]]), "repeats"),
        (lambda: Integers(2, 2).ranks([0, 0.5]), "Variable 1"),
        (lambda: Integers(2, 2).ranks([[0, 1, 1]]), "2 values in each row"),
        (lambda: Permutations(21).ranks(range(21)), "64 bits"),
        (lambda: Permutations(3).at_distance([0, 1, 2], 3), "0 to 2"),
    ],
)
def test_what_has_no_rank_or_solution_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_space_of_ones_own_is_not_saved_as_its_parent():
    class Balanced(Integers):
        factors = (Multiset(range(4), (2, 2)),)

    with pytest.raises(InputError, match="Cannot save"):
        space_to_json(Balanced(4, 2))
