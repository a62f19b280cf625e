"""The success model, and the choices that the compiler makes by it."""

import math
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends import Calibration, Gate, Target
from qwoa_backends.circuit.fidelity import gate_seconds
from tests import instances

PROGRAM = instances.program(instances.maxcut(5, 1), 2)
TIMES = {"one_qubit_time": 1e-6, "two_qubit_time": 3e-6}


def by_hand(gate_set="cz", **figures):
    """Qubit 0 waits for two two-qubit gates and a pulse. Qubit 2 waits too, but before it is entangled."""
    errors = Calibration({0: 0.01}, {0: 0.03}, {(0, 1): 0.02}, **figures)
    pairs = [Gate("cz", pair) for pair in ((0, 1), (1, 2), (1, 2))]
    gates = (Gate("x", (2,)), *pairs, Gate("x", (1,)), Gate("rz", (1,), (1.0,)), Gate("cz", (0, 1)))
    circuit = qb.compile_program(instances.program(instances.maxcut(3, 1), 1), "line:3", level=0)
    return replace(circuit, gates=gates, target=Target("line", gate_set, edges=[(0, 1), (1, 2)], calibration=errors))


def test_errors_by_cause():
    circuit = by_hand(**TIMES, t1={0: 50e-6, 1: 1e-6}, t2={0: 20e-6, 1: 1e-6})
    errors = circuit.expected_errors
    assert errors.idle == pytest.approx(7 / 200 + 7 / 40)
    assert math.exp(-errors.gates) == pytest.approx(0.99**2 * 0.98**4)
    assert math.exp(-errors.readout) == pytest.approx(0.97**3)
    assert circuit.success_probability == pytest.approx(0.99**2 * 0.98**4 * 0.97**3 * math.exp(-0.21))
    assert (errors.times, gate_seconds(circuit)) == ((1e-6, 3e-6, False, False), pytest.approx(13e-6))


@pytest.mark.parametrize(
    ("figures", "idle"),
    [
        ({"t2": {1: 10e-6, 2: 30e-6}, **TIMES}, 7 / 40),
        ({"t1": {0: 50e-6}, **TIMES}, 7 / 100),
        ({"t1": {0: 50e-6}, "t2": {0: 1.0}, **TIMES}, 7 / 100),
        ({"t2": {0: 20e-6}}, None),
        (TIMES, None),
    ],
    ids=["median", "no T2", "T2 past 2 T1", "no times", "no coherence"],
)
def test_missing_figures(figures, idle):
    assert by_hand(**figures).expected_errors.idle == pytest.approx(idle)


def test_a_chain_of_ions_runs_one_gate_at_a_time():
    assert gate_seconds(by_hand("ionq", **TIMES)) == pytest.approx(14e-6)


def test_gate_times_are_assumed_until_they_are_set():
    usual, slow = (
        qb.compile_program(PROGRAM, "iqm-garnet", qc.CircuitOptions(gate_times=times), level=0).expected_errors
        for times in (None, (60e-9, 120e-9))
    )
    assert (usual.times, slow.times) == ((20e-9, 40e-9, True, False), (60e-9, 120e-9, False, False))
    assert slow.idle == pytest.approx(3 * usual.idle)
    with pytest.raises(qc.InputError, match="no calibration for `gate_times`"):
        qb.compile_program(PROGRAM, "cx", qc.CircuitOptions(gate_times=(1e-9, 1e-9)))


@pytest.mark.parametrize(
    ("name", "document"),
    [
        ("iqm-garnet", "iqm_garnet"),
        ("iqm-emerald", "iqm_emerald"),
        ("rigetti-cepheus", "rigetti_cepheus_1_108q"),
        ("ionq-forte-enterprise", "ionq_forte_enterprise_1"),
        ("aqt-ibex", "aqt_ibex_q1"),
    ],
)
def test_built_in_coherence_is_the_documents_median(name, document, shared):
    built_in, real = (qb.load_target(each).calibration for each in (name, shared / "devices" / f"{document}.json"))
    assert built_in.decay([-1])[-1] == pytest.approx(real.decay([-1])[-1], rel=0.01)


@pytest.mark.parametrize("problem", [instances.maxcut(6, 0.6), instances.tables(3, 3)], ids=["bits", "integers"])
@pytest.mark.parametrize("poor_half", [range(8), range(8, 16)])
def test_the_patch_is_chosen_by_t2(problem, poor_half):
    grid = qb.load_target("grid:4x4")
    t2 = {qubit: 2e-6 if qubit in poor_half else 50e-6 for qubit in grid.qubits}
    errors = Calibration(two_qubit=dict.fromkeys(grid.edges, 0.005), one_qubit_time=2e-8, two_qubit_time=4e-8, t2=t2)
    circuit = qb.compile_program(instances.program(problem, 2), replace(grid, calibration=errors))
    assert set(circuit.qubits).isdisjoint(poor_half)
    assert qb.verify(circuit).ok


def test_an_all_to_all_device_uses_its_best_qubits():
    errors = {pair: 0.1 if pair[0] < 2 else 0.01 for pair in combinations(range(8), 2)}
    readout = dict.fromkeys(range(8), 0.01) | {4: 0.2}
    target = Target("trap", "zz", range(8), calibration=Calibration(two_qubit=errors, readout=readout))
    circuit = qb.compile_program(PROGRAM, target)
    assert circuit.qubits == (2, 3, 5, 6, 7)
    assert qb.verify(circuit).ok


@pytest.mark.parametrize(("rzz", "used"), [(0.015, {"rzz"}), (0.03, {"cz"})])
def test_rzz_is_used_where_it_beats_two_cz(rzz, used):
    edges = [(0, 1), (1, 2)]
    errors = Calibration(two_qubit=dict.fromkeys(edges, 0.01), rzz=dict.fromkeys(edges, rzz))
    target = Target("line", "ibm-rzz", edges=edges, calibration=errors)
    circuit = qb.compile_program(qc.make_program(qc.maxcut(nx.path_graph(3)), 3), target)
    assert {gate.name for gate in circuit.gates if len(gate.qubits) == 2} == used
    assert qb.verify(circuit).ok


def test_a_graph_with_no_working_edge_is_refused():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 0.9, "error")
    with pytest.raises(qc.InputError, match="no working edge"):
        qb.load_target(graph)
