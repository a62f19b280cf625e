import numpy as np
import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.circuit.decoding import decode
from qwoa_compile.gates.elements.encoding import Encoding
from tests import instances
from tests.reference import exact_state, solutions


@pytest.mark.parametrize("target", ["cx", "grid:4x4", "ionq-forte-1", "rigetti-cepheus", "iqm-garnet", "aqt-ibex"])
def test_samples_follow_the_exact_distribution(target):
    program = instances.program(instances.tables(3, 3), 1)
    circuit = qb.compile_program(program, target)
    for backend in ("qsim", "braket-local"):
        samples = qb.run(circuit, 20_000, backend=backend)
        seen = {found.solution: found.fraction for found in samples.solutions}
        found = np.array([seen.get(tuple(row), 0) for row in solutions(program.space)])
        assert np.abs(found - np.abs(exact_state(program)) ** 2).max() < 0.025, backend  # Seven standard errors.
        assert samples.valid_fraction == 1
        assert samples.best.objective == min(map(program.problem.value, seen))


def test_one_seed_gives_one_sample():
    circuit = qb.compile_program(instances.program(instances.maxcut(5)))
    assert qb.run(circuit, seed=3) == qb.run(circuit, seed=3) != qb.run(circuit, seed=4)


def test_too_wide_a_state_is_refused():
    with pytest.raises(qc.InputError, match="60 qubits on qsim needs"):
        qb.run(qb.compile_program(instances.program(instances.maxcut(60, 0.01), 1), level=0))


def test_decoding_counts_leaks_and_non_permutations_and_leaves_them_out():
    program, registers = instances.program(instances.qap(3)), [(5, 4), (0, 1), (3, 2)]
    rows = np.array([[0, 1, 0, 0, 0, 1], [1, 1, 0, 0, 0, 1], [1, 0, 0, 0, 0, 1]])  # Qubits 0 to 5.
    samples = decode(program, Encoding("binary", 3), registers, range(5, -1, -1), rows[:, ::-1], np.array([5, 2, 1]))
    assert [(found.solution, found.count) for found in samples.solutions] == [((1, 2, 0), 5)]
    assert (samples.shots, samples.valid_fraction, samples.undecodable_fraction) == (8, 5 / 8, 3 / 8)


def test_a_valid_solution_outranks_a_better_invalid_one():
    program = instances.program(qc.independent_set([[0, 1], [1, 0]]), score_penalty=(0, 0))
    samples = decode(program, Encoding("binary", 2), [(0,), (1,)], [0, 1], np.array([[1, 1], [0, 0]]))
    assert [(found.objective, found.valid) for found in samples.solutions] == [(0, True), (2, False)]


def test_a_result_for_other_qubits_is_refused():
    with pytest.raises(qc.QwoaError, match="leaves out qubit 1"):
        decode(instances.program(instances.maxcut(2)), Encoding("binary", 2), [(0,), (1,)], [0, 2], np.zeros((1, 2)))
