from dataclasses import replace

import numpy as np
import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.compiler.rebase import rebase
from qwoa_backends.targets.builtin import DEVICES
from qwoa_compile.gates.elements.ops import FIXED
from qwoa_compile.simulation.trotter import trotter_distance
from tests import instances

both_methods = pytest.mark.parametrize("by_blocks", [False, True])
CASES = {
    "maxcut": (instances.maxcut(6, 0.7), "rigetti-cepheus", {}),
    "k-means": (instances.kmeans(3, 3), "ionq-forte-1", {"encoding": "one-hot"}),
    "trotter": (instances.qap(4), "cx", {}),
    "lcu": (instances.qap(3), "grid:4x4", {"mixer": "lcu", "epsilon": 0.01}),
}


@pytest.fixture(scope="module", params=CASES)
def circuit(request):
    problem, target, options = CASES[request.param]
    return qb.compile_program(instances.program(problem), target, qc.CircuitOptions(**options), level=0)


@both_methods
def test_a_right_circuit_passes_and_says_how(circuit, by_blocks):
    verdict = qb.verify(circuit, by_blocks=by_blocks)
    assert verdict.ok
    assert verdict.method == ("block by block" if by_blocks else "whole state")
    assert (verdict.covered, verdict.not_covered) == (("preparation", "phase", "mixer"), ())
    assert verdict.error < (0.01 if circuit.options.mixer == "lcu" else 1e-9)


@both_methods
@pytest.mark.parametrize("encoding", ["binary", "one-hot"])
@pytest.mark.parametrize("name", instances.PROBLEMS)
def test_every_kind_of_problem_passes(name, encoding, by_blocks):
    problem, penalty = instances.PROBLEMS[name]
    made = qb.compile_program(instances.program(problem, penalty=penalty), "zz", qc.CircuitOptions(encoding=encoding))
    assert qb.verify(made, by_blocks=by_blocks).ok


@pytest.mark.parametrize("target", [*DEVICES, replace(DEVICES["rigetti-cepheus"], gate_set="rigetti-iswap")])
@pytest.mark.parametrize("p", [0, 1])
def test_every_gate_set_passes(target, p):
    options = qc.CircuitOptions(construction="paper", trotter_order=2)
    assert qb.verify(qb.compile_program(instances.program(instances.qap(3), p), target, options, level=0)).ok


def places(candidates, count=12):
    return [candidates[i] for i in np.linspace(0, len(candidates) - 1, count).astype(int)]


def test_a_flipped_native_angle_fails(circuit):
    gates = circuit.gates
    turns = [
        i for i, gate in enumerate(gates) if gate.name in ("rz", "gpi2", "u3") and abs(np.sin(gate.angles[0])) > 0.01
    ]
    for i in places(turns):
        flipped = gates[i]._replace(angles=(-gates[i].angles[0], *gates[i].angles[1:]))
        assert not qb.verify(replace(circuit, gates=(*gates[:i], flipped, *gates[i + 1 :]))).ok


def test_a_dropped_native_gate_fails(circuit):
    for i in places(range(len(circuit.gates))):
        assert not qb.verify(replace(circuit, gates=circuit.gates[:i] + circuit.gates[i + 1 :])).ok


def test_swapped_registers_fail(circuit):
    first, second, *rest = circuit.registers
    assert not qb.verify(replace(circuit, registers=(second, first, *rest))).ok


def rebuilt(circuit, place, **changes):
    """The circuit that a faulty pass would give: its native gates agree with its routed ones."""
    segments = list(circuit.placed.segments)
    segments[place] = segments[place]._replace(**changes)
    gates = tuple(rebase(segments, circuit.target.gate_set, circuit.qubits))
    return replace(circuit, gates=gates, placed=circuit.placed._replace(segments=segments))


@both_methods
@pytest.mark.parametrize("stage", ["preparation", "phase", "mixer"])
def test_a_fault_before_the_rebase_fails(circuit, stage, by_blocks):
    place, segment = [(i, s) for i, s in enumerate(circuit.placed.segments) if s.step.stage == stage][1]
    ops = segment.ops
    dropped = max((i for i, op in enumerate(ops) if op.name == "cx"), default=0)
    faulty = [ops[:dropped] + ops[dropped + 1 :]]
    if stage != "preparation" and any(op.slot != FIXED for op in ops):
        i = max(range(len(ops)), key=lambda i: abs(ops[i].angle) * (ops[i].slot != FIXED))
        faulty.append([*ops[:i], ops[i]._replace(angle=-ops[i].angle), *ops[i + 1 :]])
    for wrong in faulty:
        verdict = qb.verify(rebuilt(circuit, place, ops=wrong), by_blocks=by_blocks)
        assert not verdict.ok
        assert stage in verdict.detail or not by_blocks


@both_methods
def test_registers_swapped_by_a_pass_fail(circuit, by_blocks):
    width, layout = circuit.encoding.width, circuit.placed.end
    wrong = rebuilt(circuit, -1, layout=layout[width : 2 * width] + layout[:width] + layout[2 * width :])
    first, second, *rest = circuit.registers
    assert not qb.verify(replace(wrong, registers=(second, first, *rest)), by_blocks=by_blocks).ok


@both_methods
def test_a_circuit_for_other_parameters_fails(circuit, by_blocks):
    other = instances.program(circuit.program.problem, t=0.45)
    assert not qb.verify(replace(circuit, program=other), by_blocks=by_blocks).ok


def test_a_block_too_wide_to_simulate_is_named():
    options = qc.CircuitOptions(encoding="one-hot", construction="paper")
    verdict = qb.verify(qb.compile_program(instances.program(instances.tables(1, 24), 1), "cx", options, level=0))
    assert (verdict.ok, verdict.covered, verdict.not_covered) == (True, ("preparation", "phase"), ("mixer",))


def test_the_measured_trotter_distance_falls_at_its_order():
    program = instances.program(instances.qap(5), t=0.2)
    coarse, fine = (trotter_distance(program, qc.CircuitOptions(trotter_steps=steps), 10**6) for steps in (4, 8))
    assert coarse / fine == pytest.approx(2, rel=0.05)
    assert trotter_distance(program, qc.CircuitOptions(), 10) is None
