"""Compiling for each SDK's devices, judged by that SDK's own validator and simulator."""

import pickle
import sys

import cirq
import networkx as nx
import numpy as np
import pytest
from pytket.architecture import Architecture, FullyConnected
from pytket.backends.backendinfo import BackendInfo
from pytket.circuit import Node, OpType
from pytket.predicates import DirectednessPredicate, GateSetPredicate
from qiskit import transpiler
from qiskit.circuit import Measure, Parameter, library
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.targets.target import Calibration, Target
from tests import instances
from tests.backends.outside import total_variation
from tests.reference import code, exact_state, solutions

PROGRAM = instances.program(instances.tables(4, 2))
TEE = [(0, 1), (2, 1), (1, 3), (4, 3)]


def assert_exact(circuit, state, order):
    """`state` has the qubit labelled order[0] most significant."""
    places = [[len(order) - 1 - order.index(qubit) for qubit in register] for register in circuit.registers]
    found = np.abs(state[[code(row, places, False) for row in solutions(PROGRAM.space)]]) ** 2
    assert total_variation(found, np.abs(exact_state(PROGRAM)) ** 2) < 1e-9
    assert qb.verify(circuit).ok


def assert_exact_in_cirq(circuit):
    made = circuit.to_cirq()
    (measurement,) = made[-1]
    state = made[:-1].final_state_vector(qubit_order=measurement.qubits, dtype=np.complex128)
    assert_exact(circuit, state, circuit.qubits)


@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(2, 3),
        nx.Graph([("a", 1), (1, (2, 3)), ((2, 3), "b"), ("b", "b"), ("far", "away")]),
        nx.DiGraph([(10, 3), (7, 3), (3, 40)]),
        nx.complete_graph(5),
    ],
    ids=["tuples", "mixed and disconnected", "directed", "complete"],
)
def test_graphs(graph):
    circuit = qb.compile_program(PROGRAM, graph)
    pairs = [[circuit.target.nodes[q] for q in gate.qubits] for gate in circuit.gates if len(gate.qubits) == 2]
    assert pairs and all(graph.has_edge(*pair) for pair in pairs)
    assert_exact_in_cirq(circuit)


def test_a_graphs_attributes_are_its_calibration():
    graph = nx.cycle_graph(5)
    nx.set_edge_attributes(graph, {(0, 1): 1.0, (1, 2): 0.01, (2, 3): 0.03}, "error")
    graph.nodes[2].update(t1=1e-4, readout_error=0.02)
    target = qb.load_target(graph)
    assert target.edges == ((0, 4), (1, 2), (2, 3), (3, 4))
    known = target.calibration
    assert (known.two_qubit[3, 4], known.t1, known.unknown) == (pytest.approx(0.02), {2: 1e-4}, ("one_qubit",))
    assert pickle.loads(pickle.dumps(target)) == target
    assert 0 < qb.compile_program(PROGRAM, graph).success_probability < 0.98**4


class Grid(cirq.Device):
    def __init__(self, *gates):
        gateset = cirq.Gateset(*gates, cirq.MeasurementGate)
        qubits = cirq.GridQubit.rect(2, 3, top=4, left=1)
        times = {family: cirq.Duration(nanos=25) for family in gateset.gates}
        pairs = [(a, b) for a in qubits for b in qubits if a < b and a.is_adjacent(b)]
        self._metadata = cirq.GridDeviceMetadata(pairs, gateset, times)

    @property
    def metadata(self):
        return self._metadata

    def validate_operation(self, operation):
        apart = cirq.has_unitary(operation) and len(operation.qubits) == 2
        if operation not in self.metadata.gateset or not self.metadata.qubit_set.issuperset(operation.qubits):
            raise ValueError(operation)
        if apart and frozenset(operation.qubits) not in self.metadata.qubit_pairs:
            raise ValueError(operation)


@pytest.mark.parametrize(
    ("gates", "gate_set"),
    [
        ((cirq.PhasedXZGate, cirq.CZ), "u3+cz"),
        ((cirq.XPowGate, cirq.ZPowGate, cirq.ISWAP), "rx+rz+iswap"),
        ((cirq.PhasedXZGate, cirq.SQRT_ISWAP), "u3+sqrt_iswap"),
        ((cirq.PhasedXPowGate, cirq.ZPowGate, cirq.XXPowGate), "prx+rz+xx"),
    ],
)
def test_cirq_devices(gates, gate_set):
    circuit = qb.compile_program(PROGRAM, device := Grid(*gates))
    device.validate_circuit(circuit.to_cirq())
    assert (circuit.target.gate_set, circuit.target.is_device) == (gate_set, False)
    assert circuit.target.calibration.two_qubit_time == pytest.approx(25e-9)
    assert circuit.success_probability is None
    assert_exact_in_cirq(circuit)


def backend_info(architecture, *gates, **errors):
    return BackendInfo("Backend", "chip", "1", architecture, {*gates, OpType.Measure}, **errors)


@pytest.mark.parametrize(
    "device",
    [
        Architecture([(Node("grid", [a // 2, a % 2]), Node("grid", [b // 2, b % 2])) for a, b in TEE]),
        backend_info(Architecture([(a + 5, b + 5) for a, b in TEE]), OpType.ECR, OpType.Rz, OpType.SX, OpType.X),
        backend_info(Architecture(TEE), OpType.CX, OpType.TK1),
        backend_info(FullyConnected(6), OpType.ZZPhase, OpType.PhasedX, OpType.Rz),
    ],
    ids=["architecture", "ecr", "tk1", "ions"],
)
def test_pytket_devices(device):
    circuit = qb.compile_program(PROGRAM, device)
    made, architecture = circuit.to_pytket(), getattr(device, "architecture", device)
    assert set(made.qubits) <= set(architecture.nodes)
    assert isinstance(architecture, FullyConnected) or DirectednessPredicate(architecture).verify(made)
    assert isinstance(device, Architecture) or GateSetPredicate(device.gate_set).verify(made)
    order = [circuit.qubits[made.qubit_readout[node]] for node in made.qubits]
    assert_exact(circuit, circuit.to_pytket(measure=False).get_statevector(), order)


def test_pytket_errors():
    info = backend_info(
        Architecture(TEE),
        *(OpType.CZ, OpType.U3),
        all_edge_gate_errors={(Node(1), Node(0)): {OpType.CZ: 0.02}, (Node(4), Node(3)): {OpType.CZ: 1.0}},
        averaged_node_gate_errors={Node(2): 0.001},
        all_readout_errors={Node(1): [[0.99, 0.01], [0.05, 0.95]]},
    )
    known = (target := qb.load_target(info)).calibration
    assert target.qubits == (0, 1, 2, 3)
    assert (known.two_qubit[0, 1], known.one_qubit[2], known.readout[1]) == pytest.approx((0.02, 0.001, 0.03))


@pytest.mark.parametrize(
    ("basis", "gate_set"),
    [
        ("cz rz sx x", "ibm"),
        ("cz rzz rz sx x", "ibm-rzz"),
        ("ecr rz sx x", "ibm-ecr"),
        ("cx rz sx x", "ibm-cx"),
        ("cx u1 u3", "u3+rz+cx"),
    ],
)
def test_qiskit_backends_need_no_transpiling(basis, gate_set):
    backend = GenericBackendV2(5, basis.split(), coupling_map=list(map(list, TEE)), seed=3)
    for edge, figures in backend.target["rzz"].items() if "rzz" in basis else ():
        figures.error = backend.target["cz"][edge].error
    circuit = qb.compile_program(PROGRAM, backend)
    made, target = circuit.to_qiskit(), backend.target
    assert circuit.target.gate_set == gate_set
    assert set(made.count_ops()) >= set(basis.split()[:1] + ["rzz"] * ("rzz" in basis))
    fidelity = 1
    for instruction in made.data:
        qubits = tuple(made.find_bit(qubit).index for qubit in instruction.qubits)
        assert target.instruction_supported(instruction.name, qubits)
        assert instruction.name != "rzz" or 0 < instruction.params[0] <= np.pi / 2
        if instruction.name != "measure" or qubits in circuit.registers:
            fidelity *= 1 - target[instruction.name][qubits].error
    errors = circuit.expected_errors
    assert errors.idle > 0
    assert circuit.success_probability == pytest.approx(fidelity * np.exp(-errors.idle), rel=0.01)
    assert circuit.target.calibration.t2[3] == target.qubit_properties[3].t2
    assert_exact(circuit, Statevector(circuit.to_qiskit(measure=False)).data, list(range(made.num_qubits))[::-1])


def qiskit_target(*instructions):
    target = transpiler.Target(num_qubits=5)
    for instruction in (library.RZGate(Parameter("a")), Measure(), *instructions):
        target.add_instruction(instruction)
    return target


def test_dead_and_missing_parts_of_a_qiskit_target():
    def errors(rates):
        return {edge: transpiler.InstructionProperties(error=rate) for edge, rate in rates.items()}

    device = qiskit_target(library.SXGate(), library.XGate())
    device.add_instruction(library.CZGate(), errors({(0, 1): 0.01, (1, 0): 1, (1, 2): None, (2, 1): None, (2, 3): 1}))
    device.add_instruction(library.RZZGate(Parameter("a")), errors({(0, 1): 0.02, (1, 2): 1}))
    target = qb.load_target(device)
    assert (target.qubits, target.one_way, target.without_rzz) == ((0, 1, 2), {(0, 1)}, {(1, 2)})


@pytest.mark.parametrize(
    ("device", "words"),
    [
        (Grid(cirq.PhasedXZGate, cirq.CZ**0.5), r"Grid, whose gates are CZ\*\*0.5, MeasurementGate, PhasedXZGate"),
        (cirq.UNCONSTRAINED_DEVICE, "metadata"),
        (qiskit_target(library.RXGate(np.pi / 2), library.CZGate()), "cz, measure, rx, rz"),
        (transpiler.Target(), "num_qubits"),
        (backend_info(Architecture(TEE), OpType.H, OpType.T, OpType.CX), "chip, whose gates are CX, H"),
        (backend_info(None, OpType.U3, OpType.CX), "architecture"),
        (nx.Graph(), "no qubits"),
        (nx.Graph([(0, 1, {"error": "low"})]), "'low'"),
        (27, "type int"),
    ],
)
def test_what_cannot_be_a_target_is_refused(device, words):
    with pytest.raises(qc.InputError, match=words):
        qb.load_target(device)


@pytest.mark.parametrize("qubits", [*range(1, 40), 65, 100, 127, 133, 156, 433, 1000])
def test_heavy_hexagons(qubits):
    target = qb.load_target(f"heavy-hex:{qubits}")
    graph = nx.Graph(target.edges)
    assert target.qubits == tuple(range(qubits))
    assert all(degree <= 3 for _, degree in graph.degree)
    assert all(min(graph.degree[a], graph.degree[b]) <= 2 for a, b in graph.edges)
    assert nx.girth(graph) == (12 if qubits >= 12 else np.inf)
    ibm_edges = {27: 28, 65: 72, 127: 144, 133: 150, 156: 176, 433: 504}
    assert len(target.edges) == ibm_edges[qubits] if qubits in ibm_edges else len(target.edges) >= qubits - 1


def test_heavy_hex_is_no_braket_device():
    circuit = qb.compile_program(PROGRAM, "heavy-hex:7")
    assert {gate.name for gate in circuit.gates} <= {"cz", "rz", "sx", "x"}
    assert "verbatim" not in qb.emit(circuit, "braket")
    assert_exact_in_cirq(circuit)


def test_a_target_by_hand():
    target = Target(
        "tee", "ibm-cx", edges=np.array(TEE), one_way=TEE, calibration=Calibration(two_qubit={(2, 1): 0.01})
    )
    assert repr(target) == "Target(name='tee', gate_set='ibm-cx', qubits=5, edges=4)"
    assert list(target.to_dataframe()["neighbours"][1]) == [0, 2, 3]
    circuit = qb.compile_program(PROGRAM, target)
    assert circuit.success_probability == pytest.approx(0.99**circuit.two_qubit_gates)
    assert len(circuit.to_dataframe()) == len(circuit.gates) and len(repr(circuit)) < 160
    assert_exact_in_cirq(circuit)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"gate_set": "clifford"}, "`gate_set`"),
        ({"qubits": 5}, r"range\(5\)"),
        ({"edges": [(0, 1), (2, 3)]}, "do not connect"),
        ({"edges": [(0, 0)]}, "not an edge"),
        ({"edges": [("a", "b")]}, "networkx"),
        ({"qubits": [0, 1], "edges": [(1, 2)]}, "qubit 2"),
        ({"edges": [(0, 1)], "one_way": [(1, 2)]}, "no edge"),
        ({"calibration": Calibration({0: 0.1})}, "`qubits`"),
        ({"qubits": [0], "calibration": Calibration({"a": 0.1})}, "own labels"),
    ],
)
def test_a_faulty_target_is_refused(fields, words):
    with pytest.raises(qc.InputError, match=words):
        Target("mine", **fields)


@pytest.mark.parametrize("rate", [1, -0.1, float("nan"), None])
def test_an_impossible_error_rate_is_refused(rate):
    with pytest.raises(qc.InputError, match="`readout` of 3"):
        Calibration(readout={3: rate})


def test_a_circuit_edited_in_cirq_ends_where_its_layout_says():
    a, b, c, d = qubits = [cirq.NamedQubit(name) for name in "abcd"]
    source = cirq.Circuit(
        cirq.H(a), cirq.ry(0.4)(b), cirq.CCX(a, b, c), cirq.CNOT(a, d) ** 0.3, cirq.ISWAP(b, d) ** 0.7
    )
    for device in (Grid(cirq.PhasedXZGate, cirq.CZ), Architecture(TEE), GenericBackendV2(4, seed=1), "heavy-hex:4"):
        circuit = qb.compile_circuit(source, device)
        made = circuit.to_cirq()
        own = dict(zip(circuit.qubits, made[-1].operations[0].qubits, strict=True))
        order = [own.pop(circuit.layout[qubit]) for qubit in qubits]
        state = made[:-1].final_state_vector(qubit_order=[*own.values(), *order], dtype=np.complex128)
        assert cirq.allclose_up_to_global_phase(state[:16], source.final_state_vector(dtype=np.complex128), atol=1e-9)


@pytest.mark.parametrize(
    "device",
    [
        nx.Graph(TEE),
        Grid(cirq.PhasedXZGate, cirq.SQRT_ISWAP),
        Architecture(TEE),
        backend_info(Architecture(TEE), OpType.ECR, OpType.Rz, OpType.SX, OpType.X),
        GenericBackendV2(5, coupling_map=list(map(list, TEE)), seed=1),
        GenericBackendV2(5, ["cz", "rz", "sx", "x"], seed=2).target,
    ],
    ids=lambda device: type(device).__name__,
)
def test_an_edited_program_matches_cirq_on_each_kind_of_device(device):
    source, qubits = qc.to_cirq(PROGRAM), cirq.LineQubit.range(4)
    source[0] = cirq.Moment(cirq.ry(0.5 + 0.4 * qubit.x).on(qubit) for qubit in qubits)
    source[2] = cirq.Moment(cirq.ISWAP(qubits[0], qubits[3]) ** 0.3, cirq.FSimGate(0.2, 0.7).on(*qubits[1:3]))
    circuit = qb.compile_circuit(source, device, program=PROGRAM)
    made = circuit.to_cirq()
    own = dict(zip(circuit.qubits, made[-1].operations[0].qubits, strict=True))
    order = [own.pop(label) for (label,) in circuit.registers]
    state = made[:-1].final_state_vector(qubit_order=[*own.values(), *order], dtype=np.complex128)
    assert cirq.allclose_up_to_global_phase(state[:16], source.final_state_vector(dtype=np.complex128), atol=1e-9)
    assert qb.verify(circuit).ok


def test_to_qiskit_names_its_extra(monkeypatch):
    circuit = qb.compile_program(PROGRAM, level=0)
    monkeypatch.setitem(sys.modules, "qiskit", None)
    with pytest.raises(qc.QwoaError, match=r"qwoa-compile\[qiskit\]"):
        circuit.to_qiskit()
