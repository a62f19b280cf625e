import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import chisquare

import qwoa_compile as qc
from qwoa_compile.diagnostics.walk import walk_condition
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.spaces import Integers, Permutations
from tests import instances, reference

SPACES = [Integers(1, 2), Integers(4, 2), Integers(3, 3), Integers(2, 5), *map(Permutations, (2, 3, 4, 5))]


def distances(space):
    return nx.floyd_warshall_numpy(nx.from_numpy_array(reference.adjacency(space))).astype(int)


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_draws_are_uniform_at_each_distance(space):
    rows, apart, rng = reference.solutions(space), distances(space)[-1], np.random.default_rng(0)
    for distance in range(space.diameter + 1):
        drawn = Counter(map(tuple, space.at_distance(np.tile(rows[-1], (3000, 1)), distance, rng)))
        assert set(drawn) == set(map(tuple, rows[apart == distance]))
        assert len(drawn) == 1 or chisquare(list(drawn.values())).pvalue > 1e-4


@pytest.mark.parametrize("space", SPACES, ids=str)
def test_the_walks_phase_follows_distance_up_to_the_limit(space):
    graph, apart, limit = reference.adjacency(space), distances(space)[0], walk_condition(space, [0.1]).max_t
    for t in (0.3 * limit, 0.99 * limit):
        amplitudes, step = expm(-1j * t * graph)[0], walk_condition(space, [t]).phase_per_move
        turned = amplitudes / amplitudes[0] * np.exp(1j * step * apart)
        assert 0 < step < math.pi
        assert np.abs(np.angle(turned)).max() < 1e-6
    beyond = expm(-1.01j * limit * graph)[0]
    step = -np.angle(beyond[apart == 1][0] / beyond[0])
    assert not 0 < step < math.pi or np.abs(np.angle(beyond / beyond[0] * np.exp(1j * step * apart))).max() > 3
    assert not walk_condition(space, [0.1, 1.01 * limit]).holds


@pytest.mark.parametrize(("n", "density", "samples"), [(18, 0.5, None), (100, 0.04, 1000)])
def test_maxcuts_alphas_match_the_closed_form(n, density, samples):
    found = qc.diagnose(qc.make_program(instances.maxcut(n, density)), samples=samples)
    assert found.suitable and found.walk.holds and not found.bimodal
    assert found.subset_means[-1].distance == n
    for mean in found.subset_means:
        h = mean.distance
        assert abs(mean.alpha - 4 * h * (n - h) / (n * (n - 1))) <= 4 * mean.error + 1e-12 < 0.04
        assert mean.scatter < 0.12


def test_permutations_alphas_match_brute_force():
    program = qc.make_program(instances.qap(5))
    values, apart = evaluate(program.phase_terms, reference.solutions(program.space)), distances(program.space)
    for mean in qc.diagnose(program).subset_means:
        shell = apart == mean.distance
        slope = np.polyfit(values, shell @ values / shell.sum(axis=1) - values, 1)[0]
        assert mean.alpha == pytest.approx(-slope, abs=4 * mean.error)


def test_objectives_without_structure_are_unsuitable():
    noise = np.random.default_rng(0).normal(size=(2,) * 12)
    parity = np.array([sum(bits) % 2 for bits in itertools.product((0, 1), repeat=12)]).reshape(noise.shape)
    for table, reason in ((noise, "says almost nothing"), (parity, "α falls")):
        found = qc.diagnose(qc.make_program(qc.custom(12, 2, [(range(12), table)])), samples=500)
        assert found.suitable is False and reason in found.findings[0]


@pytest.mark.parametrize("name", ["maxcut", "kmeans", "qap", "mis", "cflp"])
def test_the_papers_problems_are_suitable(examples, name):
    found = qc.diagnose(qc.make_program(qc.load(examples / f"{name}.json")), samples=500)
    assert found.suitable and found.walk.holds
    assert found.bimodal == (name == "cflp")


@pytest.mark.parametrize("penalty", [(0, 0, 0), (0.8966, 0.4996, 0.1732)])
def test_the_papers_tuned_penalties_remove_the_bimodality(examples, penalty):
    assert not qc.diagnose(qc.make_program(qc.load(examples / "cflp.json"), penalty=penalty), samples=500).bimodal


@pytest.mark.parametrize("name", instances.PROBLEMS)
def test_tiny_and_constant_instances_get_no_verdict(name):
    problem, penalty = instances.PROBLEMS[name]
    assert qc.diagnose(qc.make_program(problem, 0, penalty=penalty), samples=50).suitable is None
