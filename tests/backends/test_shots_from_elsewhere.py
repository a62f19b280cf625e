"""Decoding each SDK's results, on a circuit whose one outcome reads differently backwards."""

from dataclasses import replace

import cirq
import numpy as np
import pytest
from braket.devices import LocalSimulator
from pytket.backends.backendresult import BackendResult
from pytket.utils.outcomearray import OutcomeArray
from qiskit.primitives import StatevectorSampler
from qiskit.providers.basic_provider import BasicSimulator

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.targets.native_gates import Gate
from tests import instances

SHOTS = 7


@pytest.fixture(scope="module")
def circuit():
    """The solution (1, 3), on scattered qubits of which one is idle and one is in no register."""
    compiled = qb.compile_program(instances.program(instances.tables(2, 4)), level=0)
    gates = tuple(Gate("x", (qubit,)) for qubit in (1, 2, 5))
    return replace(compiled, gates=gates, qubits=(1, 2, 4, 5, 7), registers=((2, 7), (5, 1)))


def assert_decoded(circuit, *results, **order):
    for result in results:
        assert [(found.solution, found.count) for found in circuit.decode(result, **order).solutions] == [
            ((1, 3), SHOTS)
        ]


def test_cirq(circuit):
    result = cirq.Simulator().run(circuit.to_cirq(), repetitions=SHOTS)
    assert_decoded(circuit, result, result.measurements["c"], result.measurements["c"].tolist())
    assert_decoded(circuit, result.histogram(key="c"), bit_order="cirq")
    with pytest.raises(qc.InputError, match="no measurement named 'c'"):
        circuit.decode(cirq.ResultDict(measurements={"mine": result.measurements["c"]}))


def test_qiskit(circuit):
    result = BasicSimulator().run(circuit.to_qiskit(), shots=SHOTS, memory=True).result()
    sampled = StatevectorSampler().run([circuit.to_qiskit()], shots=SHOTS).result()
    bits = sampled[0].data.c
    assert_decoded(circuit, result, result.get_counts(), sampled, sampled[0], sampled[0].data, bits)
    assert_decoded(circuit, bits.get_counts(), bits.get_int_counts(), result.get_memory(), bit_order="qiskit")
    with pytest.raises(qc.InputError, match="from qiskit"):
        circuit.decode(result, bit_order="braket")
    with pytest.raises(qc.InputError, match="2 runs"):
        circuit.decode(StatevectorSampler().run([circuit.to_qiskit()] * 2, shots=1).result())


def test_pytket(circuit):
    made, state = circuit.to_pytket(), circuit.to_pytket(measure=False).get_statevector()
    values = dict(zip(made.qubits, f"{np.abs(state).argmax():0{made.n_qubits}b}", strict=True))
    read = {bit: int(values[qubit]) for qubit, bit in reversed(made.qubit_to_bit_map.items())}
    result = BackendResult(c_bits=list(read), shots=OutcomeArray.from_readouts([list(read.values())] * SHOTS))
    assert_decoded(circuit, result, result.get_counts(), result.get_shots())


def test_braket(circuit):
    result = LocalSimulator().run(circuit.to_braket(), shots=SHOTS).result()
    assert_decoded(circuit, result)
    assert_decoded(circuit, result.measurement_counts, bit_order="braket")
    best = circuit.decode(replace(result, measurements_copied_from_device=False)).best
    assert (best.solution, best.fraction, best.count) == ((1, 3), 1, None)


def test_samples_show_themselves(circuit):
    samples = circuit.decode({(1, 1, 0, 1, 0): 3, (0, 0, 0, 0, 0): 1, (1, 1, 1, 1, 1): 0})
    assert repr(samples).startswith("Samples(shots=4, solutions=2, valid_fraction=1.0, best_objective=")
    assert samples.to_dataframe().set_index("solution")["count"].to_dict() == {(1, 3): 3, (0, 0): 1}


@pytest.mark.parametrize(
    ("result", "bit_order", "words"),
    [
        ({"11010": 3}, None, "`bit_order='qiskit'`"),
        ([26, 26], None, "which end"),
        ({"11010": 3}, "little", "no `bit_order`"),
        ({"1101": 3, "11010": 1}, "braket", "5 bits"),
        ({"110 1": 3}, "qiskit", "5 bits"),
        ({32: 3}, "cirq", "5 bits"),
        (np.full((3, 5), -1), None, "5 bits"),
        ({"11010": 0.5}, "braket", "whole numbers"),
        ({}, None, "no shots"),
        (None, None, "Cannot decode"),
    ],
)
def test_unclear_shots_are_refused(circuit, result, bit_order, words):
    with pytest.raises(qc.InputError, match=words):
        circuit.decode(result, bit_order=bit_order)


def test_a_circuit_without_a_program_converts_but_does_not_decode(circuit):
    bare = replace(circuit, program=None, registers=())
    assert bare.to_cirq() == circuit.to_cirq() and bare.to_qiskit() == circuit.to_qiskit()
    assert "registers" not in qb.emit(bare)
    with pytest.raises(qc.InputError, match="no program"):
        bare.decode([[0] * 5])


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "braket"])
def test_openqasm_says_where_the_registers_are(circuit, format):
    assert "// qwoa registers: [[2, 7], [5, 1]]" in qb.emit(circuit, format).splitlines()[1:3]
