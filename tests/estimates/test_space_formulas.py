"""The formula, the count and the built circuit of every space's preparation and mixer must agree."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qwoa_compile as qc
from qwoa_compile.gates.elements.counts import measure, total
from qwoa_compile.gates.plan import lower
from qwoa_estimates.formulas.factors import factor_formulas
from tests import instances

OPTIONS = st.builds(
    qc.CircuitOptions,
    encoding=st.sampled_from(["binary", "one-hot"]),
    construction=st.sampled_from(["best", "best", "paper"]),
    mixer=st.sampled_from(["trotter", "trotter", "lcu"]),
    trotter_steps=st.integers(1, 2),
    trotter_order=st.integers(1, 2),
    optimize=st.sampled_from(["gates", "depth", "t"]),
    ancillas=st.none() | st.integers(0, 12),
)
FACTORS = st.one_of(
    st.builds(qc.Integers, st.integers(1, 9), st.integers(1, 70)),
    st.builds(qc.Permutations, st.integers(1, 9)),
    st.integers(1, 14).flatmap(lambda n: st.builds(qc.Subsets, st.just(n), st.integers(0, n))),
    st.lists(st.integers(0, 3), min_size=1, max_size=6).filter(any).map(qc.Arrangements),
)


def agree(space, options, p=1, built=True):
    program = qc.make_program(qc.Problem(space, qc.Objective("min", [])), p, t=0.03)
    closed = [found.formula.evaluate(found.at) for found in factor_formulas(program, options)]
    if options.ancillas is not None and max(each.ancilla_qubits for each in closed) > options.ancillas:
        with pytest.raises(qc.InputError, match="needs at least"):
            lower(program, options)
        return
    lowered, summed = lower(program, options), total(each.total for each in closed)
    assert summed.without_depth() == lowered.counts().without_depth()
    assert sum(each.register_qubits for each in closed) == lowered.register_qubits
    if len(closed) == 1 or options.optimize != "depth":
        assert max(each.ancilla_qubits for each in closed) == lowered.qubits - lowered.register_qubits
    if built:
        measured = measure(lowered.ops())
        assert measured.without_depth() == summed.without_depth()
        for bound, depth in itertools.product(
            (summed, lowered.counts()), ("depth", "two_qubit_depth", "rotation_depth")
        ):
            assert getattr(bound, depth) >= getattr(measured, depth)


@pytest.mark.parametrize("space", instances.SPACES, ids=repr)
def test_awkward_spaces(space):
    for encoding, optimize in [("binary", "gates"), ("one-hot", "t")]:
        agree(space, qc.CircuitOptions(encoding=encoding, optimize=optimize))


@settings(max_examples=30)
@given(st.lists(FACTORS, min_size=1, max_size=2), OPTIONS, st.integers(0, 2))
def test_any_space_and_options(factors, options, p):
    agree(qc.Product(factors), options, p)


@pytest.mark.parametrize(
    "space", [qc.Subsets(1000, 400), qc.Arrangements([70, 20, 1, 0, 33]), qc.Permutations(100)], ids=repr
)
def test_large_spaces(space):
    for encoding in ("binary", "one-hot"):
        agree(space, qc.CircuitOptions(encoding=encoding), built=False)


@pytest.mark.parametrize("ancillas", [None, 0, 1, 4, 30])
@pytest.mark.parametrize("n", [2, 3, 9, 32, 34, 1100])
def test_counted_bits(n, ancillas):
    agree(qc.Integers(n, 2), qc.CircuitOptions(optimize="t", ancillas=ancillas), built=n < 100)
