"""What `verify` can and cannot say of a circuit that was edited in Cirq."""

from dataclasses import replace

import cirq
import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.compiler import custom_gates
from qwoa_backends.compiler.rebase import rebase
from tests import instances

Q = cirq.LineQubit.range(4)
SMALL, LARGE = instances.program(instances.tables(3, 3)), instances.program(instances.maxcut(28, 0.1))
sizes = pytest.mark.parametrize("program", [SMALL, LARGE], ids=["small", "large"])


def warm_start(circuit):
    circuit[0] = cirq.Moment(cirq.ry(0.4 + 0.1 * q.x).on(q) for q in circuit.all_qubits())


def extra_gates(circuit):
    circuit.insert(2, [cirq.FSimGate(0.3, 0.5).on(Q[2], Q[0]), cirq.CSWAP(Q[3], Q[1], cirq.NamedQubit("flag"))])


def extra_phase(circuit):
    circuit.insert(1, circuit[1])


def edited(program, edit, target="cx", **settings):
    circuit = qc.to_cirq(program)
    edit(circuit)
    return qb.compile_circuit(circuit, target, program=program, **settings)


@sizes
@pytest.mark.parametrize(
    ("edit", "lost"), [(warm_start, ("preparation",)), (extra_gates, ()), (extra_phase, ("phase",))]
)
def test_an_edited_circuit_passes_but_is_not_the_algorithm(program, edit, lost):
    circuit = edited(program, edit, "grid:6x6", level=0)
    for verdict in (qb.verify(circuit), qb.verify(circuit, written=qb.emit(circuit), by_blocks=True)):
        assert (verdict.ok, verdict.is_algorithm, verdict.not_covered) == (True, False, lost), verdict.detail
        assert verdict.edits
        assert "not vouched for as the algorithm" in verdict.detail


@sizes
@pytest.mark.parametrize("stage", ["custom", "phase", "mixer"])
def test_a_fault_in_a_pass_is_still_caught(program, stage):
    circuit = edited(program, warm_start)
    segments = list(circuit.placed.segments)
    place = next(place for place, segment in enumerate(segments) if segment.step.stage == stage)
    segments[place] = segments[place]._replace(ops=segments[place].ops[:-1])
    gates = tuple(rebase(segments, circuit.target, circuit.qubits))
    assert not qb.verify(replace(circuit, gates=gates, placed=circuit.placed._replace(segments=segments))).ok


@sizes
def test_a_wrong_decomposition_of_a_users_gate_is_caught(program, monkeypatch):
    monkeypatch.setattr(custom_gates, "_radians", lambda gate: 3.14 * gate.exponent)
    assert not qb.verify(edited(program, warm_start)).ok


@sizes
def test_unedited_stages_are_still_held_against_the_program(program):
    assert not qb.verify(replace(edited(program, warm_start), program=instances.program(program.problem, t=0.4))).ok


def test_with_pytket_or_from_another_level():
    program = instances.program(instances.maxcut(5, 0.8), 1)
    assert qb.verify(edited(program, warm_start, "line:5", optimizer="pytket")).covered == ("phase", "mixer")
    circuit = edited(program, warm_start, level=0)
    assert qb.verify(circuit, written=qb.emit(edited(program, warm_start, "cx"))).ok
    assert not qb.verify(circuit, written=qb.emit(qb.compile_program(program, level=0))).ok


def test_a_circuit_with_no_program_is_held_against_cirq():
    circuit = qb.compile_circuit(cirq.testing.random_circuit(Q, 6, 0.9, random_state=1), "iqm-garnet")
    for verdict in (qb.verify(circuit), qb.verify(circuit, written=qb.emit(circuit), by_blocks=True)):
        assert (verdict.ok, verdict.is_algorithm, verdict.covered) == (True, False, ())
        assert "no program" in repr(verdict)


def test_wide_gates_are_simulated_without_their_matrices():
    """On 16 qubits a matrix would take 64 GiB."""
    program = instances.program(instances.maxcut(16, 0.1), 1)
    circuit = qc.to_cirq(program)
    state = cirq.Simulator().simulate(circuit).final_state_vector
    assert abs(state).max() ** 2 == pytest.approx(qc.simulate(program).probabilities.max(), rel=1e-3)
    circuit.append(cirq.inverse(circuit[-1]))
    verdict = qb.verify(qb.compile_circuit(circuit, program=program, level=0))
    assert verdict.ok and "Cirq's simulation" in verdict.detail
