import json
import math

import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.circuit.compiled import Gate
from qwoa_backends.circuit.validation import faults, size_warnings
from qwoa_backends.targets.builtin import DEVICES
from tests import instances

DOCUMENTS = {
    "ionq-forte-enterprise": "ionq_forte_enterprise_1",
    "rigetti-cepheus": "rigetti_cepheus_1_108q",
    "iqm-garnet": "iqm_garnet",
    "iqm-emerald": "iqm_emerald",
    "aqt-ibex": "aqt_ibex_q1",
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_built_in_devices_agree_with_their_documents(name, shared):
    built_in, real = DEVICES[name], qb.load_target(shared / "devices" / f"{DOCUMENTS[name]}.json")
    for field in ("gate_set", "qubits", "edges", "shot_price"):
        assert getattr(built_in, field) == getattr(real, field)
    assert real.as_of.startswith(built_in.as_of)
    for part in ("one_qubit", "two_qubit", "readout"):
        errors = sorted(getattr(real.calibration, part).values())
        assert 0.4 < errors[len(errors) // 2] / max(getattr(built_in.calibration, part).values()) < 2.5
    assert real.calibration.two_qubit_time == pytest.approx(built_in.calibration.two_qubit_time)


def test_a_document_loses_its_uncalibrated_parts(tmp_path):
    def figures(name, value):
        return {"fidelityType": {"name": name}, "fidelity": value}

    def qubit(value):
        named = [("READOUT_ERROR_0_TO_1", 0.01), ("RANDOMIZED_BENCHMARKING", value), ("READOUT", 0.9)]
        return {"oneQubitFidelity": [figures(*entry) for entry in named]}

    def edge(value):
        return {
            "twoQubitGateFidelity": [{"gateName": "Clifford", "fidelity": 0.8}, {"gateName": "CZ", "fidelity": value}]
        }

    graph = {"2": ["1", "3"], "3": ["1", "7"]}
    document = {
        "service": {"shotsRange": [1, 10], "deviceCost": {"price": 0.5, "unit": "shot"}},
        "paradigm": {
            "qubitCount": 4,
            "nativeGateSet": ["CZ", "PRX"],
            "connectivity": {"fullyConnected": False, "connectivityGraph": graph},
        },
        "standardized": {
            "oneQubitProperties": {"1": qubit(0.99), "2": qubit(0.99), "3": qubit(0.99), "7": qubit(0.5)},
            "twoQubitProperties": {"1-2": edge(0.98), "3-2": edge(0.97), "1-3": edge(0.5), "3-7": edge(0.99)},
        },
    }
    (tmp_path / "chip.json").write_text(json.dumps(document))
    target = qb.load_target(tmp_path / "chip.json")
    assert (target.qubits, target.edges) == ((1, 2, 3), ((1, 2), (2, 3)))
    assert target.calibration.two_qubit[2, 3] == pytest.approx(0.03)
    assert target.price(25) == pytest.approx(3 * 0.3 + 12.5)


@pytest.mark.parametrize(
    "text", ["", "[]", '{"paradigm": {}}', '{"paradigm": {"nativeGateSet": ["ms"]}, "service": {}}']
)
def test_bad_documents(text, tmp_path):
    (tmp_path / "chip.json").write_text(text)
    with pytest.raises(qc.InputError, match=r"chip\.json"):
        qb.load_target(tmp_path / "chip.json")


@pytest.mark.parametrize(
    "name", ["", "grid:0x3", "line:", "heavy-hex:0", "grid:99999x99999", "arn:aws:braket:::device/qpu/x/y"]
)
def test_bad_names(name):
    with pytest.raises(qc.InputError):
        qb.load_target(name)


def test_names_and_arns():
    assert qb.load_target("arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1").name == "ionq-forte-1"
    assert qb.load_target("grid:2x3").edges == ((0, 1), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (4, 5))


@pytest.mark.parametrize(
    ("target", "gate", "words"),
    [
        ("rigetti-cepheus", Gate("h", (0,)), "not native"),
        ("rigetti-cepheus", Gate("rx", (0,), (math.nextafter(math.pi / 2, 2),)), "illegal angles"),
        ("rigetti-cepheus", Gate("rx", (0,), (0.0,)), "illegal angles"),
        ("rigetti-cepheus", Gate("rz", (0,), (math.nan,)), "illegal angles"),
        ("rigetti-cepheus", Gate("cz", (0, 2)), "working edge"),
        ("rigetti-cepheus", Gate("cz", (19, 18)), "working edge"),
        ("rigetti-cepheus", Gate("rz", (37,), (1.0,)), "dead"),
        ("ionq-forte-1", Gate("zz", (0, 1), (-0.1,)), "illegal angles"),
        ("ionq-forte-1", Gate("zz", (0, 0), (0.1,)), "wrong number"),
        ("ionq-forte-1", Gate("gpi", (36,), (0.1,)), "missing"),
        ("aqt-ibex", Gate("prx", (0,), (4.0, 0.0)), "illegal angles"),
    ],
)
def test_the_validator_names_each_fault(target, gate, words):
    (fault,) = faults([gate], sorted(set(gate.qubits)), DEVICES[target])
    assert words in fault


@pytest.mark.parametrize("target", DEVICES)
def test_idle_qubits_get_a_gate_on_devices(target):
    circuit = qb.compile_program(instances.program(instances.tables(2, 1)), target)
    assert {gate.qubits[0] for gate in circuit.gates} == set(circuit.qubits)
    assert qb.run(circuit, 5).best.count == 5


def test_too_wide_a_problem_is_refused_with_both_widths():
    with pytest.raises(qc.InputError, match=r"10 qubits in binary and 15 in one-hot.*has 12.*`encoding='binary'`"):
        qb.compile_program(instances.program(instances.tables(5, 3)), "aqt-ibex", qc.CircuitOptions(encoding="one-hot"))


def test_unconfirmed_limits_only_warn():
    circuit = qb.compile_program(instances.program(instances.maxcut(12, 1), 30), "ionq-forte-1")
    assert len(size_warnings(circuit, 1000)) == 2


def test_a_circuit_that_routing_makes_too_large_is_refused(monkeypatch):
    for module in ("candidates", "routing.general"):
        monkeypatch.setattr(f"qwoa_backends.compiler.{module}.MAX_ROUTED_GATES", 300)
    program = instances.program(instances.maxcut(12, 1))
    with pytest.raises(qc.InputError, match=r"`count\(\)`"):
        qb.compile_program(program, "line:12", level=0)
    assert qb.compile_program(program, "line:12").two_qubit_gates <= 300
