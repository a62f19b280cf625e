import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import qwoa_compile as qc
from qwoa_compile.gates.mixers.sequence import trotter_swaps
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.spaces import Arrangements, Integers, Permutations, Product, Subsets
from qwoa_compile.simulation import trotter
from qwoa_compile.simulation.trotter import trotter_distance, trotter_state
from qwoa_compile.tuning.gradient import Merit
from tests import instances, reference
from tests.compile.simulation import plain

# Each is past the dense engine, and takes a different kernel or a different place for one in a product.
LARGER = [
    *(Subsets(n, choose) for n, choose in [(10, 5), (15, 7), (14, 11), (17, 2)]),
    *map(Arrangements, ([3, 3, 2], [1, 2, 0, 1, 2, 1], [5, 0, 5], [1, 1, 1, 0, 1, 1, 1])),
    Integers(9, [2, 5, 3, 3, 1, 2, 2, 4, 7]),
    Product([Integers(8, 2), Integers(5, 2)], [1, 0.5]),
    Product([Permutations(5), Integers(4, 3)]),
    Product([Integers(1, 3), Subsets(10, 4), Subsets(5, 1)], [1, 0.4, 2]),
    Product([Subsets(4, 2), Arrangements([2, 2, 2, 1])]),
    Product([Permutations(7), Subsets(2, 2), Integers(1, 2)], [0.6, 1, 1]),
    Product([Subsets(11, 4)], [0.5]),
]


@pytest.mark.parametrize("p", [0, 1, 3])
@pytest.mark.parametrize("space", instances.SPACES, ids=str)
def test_small_spaces_match_the_matrix_exponential(space, p):
    program = instances.program(instances.on_space(space), p)
    assert qc.simulate(program).amplitudes == pytest.approx(reference.exact_state(program), abs=1e-12)


@pytest.mark.parametrize("space", LARGER, ids=str)
def test_the_kernels_match_scipy_in_both_precisions(space):
    program = instances.program(instances.on_space(space), t=0.13)
    expected = plain.final_state(program)
    assert np.linalg.norm(qc.simulate(program).amplitudes - expected) < 1e-11
    assert np.linalg.norm(qc.simulate(program, precision="single").amplitudes - expected) < 2e-5


@settings(derandomize=True, max_examples=12, deadline=None)
@given(st.sampled_from([Subsets(10, 4), Arrangements([2, 3, 1, 1])]), st.floats(-7, 7))
def test_the_walks_are_exact_at_any_time(space, t):
    program = instances.program(instances.on_space(space), 1, t=t)
    assert np.linalg.norm(qc.simulate(program).amplitudes - plain.final_state(program)) < 1e-10


@pytest.mark.parametrize("space", [Subsets(90, 1), Subsets(90, 88)], ids=str)
def test_subsets_of_more_bits_than_a_machine_word(space):
    weights = np.random.default_rng(0).normal(size=space.n)
    program = instances.program(qc.Problem(space, qc.Objective("max", [qc.Term([qc.Table.each(weights, [0, 1])])])), 1)
    rows = space.solutions(np.arange(space.size)).astype(float)
    graph = plain.csr_array(rows @ rows.T == space.choose - 1).astype(float)
    ((angle, t),) = program.layers()
    expected = plain.expm_multiply(-1j * t * graph, np.exp(-1j * angle * (rows @ weights))) / space.size**0.5
    assert np.linalg.norm(qc.simulate(program).amplitudes - expected) < 1e-10


@pytest.mark.parametrize("space", [*instances.SPACES[-3:], *LARGER[::2], LARGER[-4]], ids=str)
def test_gradients_match_differences(space):
    merit, point = Merit(instances.program(instances.on_space(space))), np.array([1.1, 0.12, 0.4])
    differences = [(merit(point + step) - merit(point - step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    assert merit.with_gradient(point)[1] == pytest.approx(differences, abs=1e-6)


def by_matrices(program, options):
    """Each partial swap, and each exact walk, as the exponential of its own matrix."""
    space = program.space
    rows, graph = reference.solutions(space), reference.adjacency(space)
    differ = rows[:, None] != rows[None]
    state = np.full(len(rows), len(rows) ** -0.5, dtype=complex)
    for angle, t in program.layers():
        state = state * np.exp(-1j * angle * evaluate(program.phase_terms, rows))
        for factor in space.factors:
            if factor.has_exact_mixer:
                state = expm(-1j * t * graph * differ[..., factor.variables].any(axis=2)) @ state
                continue
            for i, j, share, skips_equal in trotter_swaps(factor, options.trotter_steps, options.trotter_order):
                swap = (graph > 0) * differ[..., i] * differ[..., j] + np.diag(rows[:, i] == rows[:, j]) * (
                    1 - skips_equal
                )
                state = expm(-1j * t * factor.time_scale * share * swap) @ state
    return state


SWAPPED = [Subsets(5, 2), Permutations(4), Arrangements([1, 0, 2, 1]), *instances.SPACES[-3:], Integers(2, 3)]
SWAPPED += [Arrangements([3, 2, 1]), Product([Integers(1, 2), Subsets(6, 2), Subsets(3, 1)])]


@pytest.mark.parametrize("space", SWAPPED, ids=str)
@pytest.mark.parametrize(("steps", "order"), [(2, 1), (1, 2)])
def test_the_trotter_state_is_the_product_of_its_swaps(space, steps, order):
    program, options = (
        instances.program(instances.on_space(space)),
        qc.CircuitOptions(trotter_steps=steps, trotter_order=order),
    )
    assert reference.distance(trotter_state(program, options), by_matrices(program, options)) < 1e-11


@pytest.mark.parametrize("space", [LARGER[0], LARGER[4], LARGER[11], Permutations(6), Subsets(5, 2)], ids=str)
def test_the_trotter_state_converges_at_its_order_with_and_without_kernels(space, monkeypatch):
    program = instances.program(instances.on_space(space), t=0.08)
    exact = qc.simulate(program).amplitudes
    for order in (1, 2):
        coarse, fine = (qc.CircuitOptions(trotter_steps=steps, trotter_order=order) for steps in (2, 4))
        monkeypatch.setattr(trotter, "_MAX_WORK_WITHOUT_KERNELS", 10**9)
        by_numpy = trotter_state(program, coarse)
        monkeypatch.setattr(trotter, "_MAX_WORK_WITHOUT_KERNELS", 0)
        assert trotter_state(program, coarse) == pytest.approx(by_numpy, abs=1e-13)
        errors = [np.linalg.norm(state - exact) for state in (by_numpy, trotter_state(program, fine))]
        assert errors[0] / errors[1] == pytest.approx(2**order, rel=0.05)
        assert 0 < trotter_distance(program, fine, 10**9) <= errors[1] + 1e-12


def test_too_large_a_space_is_refused_before_allocating():
    program = instances.program(qc.Problem(Subsets(80, 40), qc.Objective("min", [])))
    for job in (qc.simulate, lambda program: trotter_state(program, qc.CircuitOptions())):
        with pytest.raises(qc.InputError, match=r"C\(80, 40\) solutions needs"):
            job(program)
