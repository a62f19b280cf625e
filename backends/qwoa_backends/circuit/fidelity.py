"""What a device's calibration says about a compiled circuit: the errors that a shot meets, and how long it takes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from qwoa_backends.circuit.native import NativeCircuit
from qwoa_backends.targets.calibration import Calibration, GateTimes
from qwoa_backends.targets.native_gates import Gate
from qwoa_compile.display import Displayed


@dataclass(frozen=True, repr=False)
class ExpectedErrors(Displayed):
    """The errors that one shot meets, by cause. They are independent, so the chance of none is exp(−total).

    A gate or a readout of fidelity F counts as −ln F. Crosstalk, leakage and drift are left out.

    Attributes:
        gates: From every gate but rz, which is a change of frame.
        idle: From waiting between gates: τ/(4 T1) + τ/(2 T2) for each wait τ after a qubit's first two-qubit gate,
            with every gate started as early as it can be. None if the target lacks gate times, or both T1 and T2.
        readout: From reading the qubits that the solution is decoded from.
        times: The gate times behind `idle`, or None.
    """

    gates: float
    idle: float | None
    readout: float
    times: GateTimes | None

    @property
    def total(self) -> float:
        """The sum of the three."""
        return self.gates + (self.idle or 0.0) + self.readout

    def _summary(self) -> Mapping[str, Any]:
        return {name: getattr(self, name) for name in ("total", "gates", "idle", "readout")}


class Wait(NamedTuple):
    """An entangled qubit's wait for its next gate."""

    gate: int
    """That gate's place in the circuit."""
    qubit: int
    seconds: float


def gate_error(gate: Gate, calibration: Calibration) -> float:
    """1 − fidelity. An rz is a change of frame, and free."""
    if len(gate.qubits) == 2:
        edge = min(gate.qubits), max(gate.qubits)
        return calibration.rzz[edge] if gate.name == "rzz" and edge in calibration.rzz else calibration.two_qubit[edge]
    return 0.0 if gate.name == "rz" else calibration.one_qubit[gate.qubits[0]]


def expected_errors(circuit: NativeCircuit) -> ExpectedErrors | None:
    """None if the target has no error rates. With no registers, every qubit is read."""
    if (calibration := circuit.target.calibration) is None or not calibration.has_errors:
        return None
    read = {qubit for register in circuit.registers or [circuit.qubits] for qubit in register}
    for control, target in reversed(circuit.decoded_cx):
        read |= {control} if target in read else set()
    gates = math.fsum(-math.log1p(-gate_error(gate, calibration)) for gate in circuit.gates)
    readout = math.fsum(-math.log1p(-calibration.readout[qubit]) for qubit in read)
    if not circuit.target.knows_decay:
        return ExpectedErrors(gates, None, readout, None)
    rates = {qubit: decay.rate for qubit, decay in circuit.target.decay.items()}
    idle = math.fsum(wait.seconds * rates[wait.qubit] for wait in waits(circuit))
    return ExpectedErrors(gates, idle, readout, circuit.target.gate_times)


def waits(circuit: NativeCircuit) -> Iterator[Wait]:
    """Every wait that counts, in the order of the gates. There are none without gate times.

    Until its first two-qubit gate a qubit can stay in |0⟩, which does not decay.
    """
    entangled_until: dict[int, float] = {}
    for place, start, end in _timed(circuit):
        qubits = circuit.gates[place].qubits
        for qubit in qubits:
            if start > entangled_until.get(qubit, start):
                yield Wait(place, qubit, start - entangled_until[qubit])
            if len(qubits) == 2 or qubit in entangled_until:
                entangled_until[qubit] = end


def gate_seconds(circuit: NativeCircuit) -> float | None:
    """From the start of the first gate to the end of the last, or None without gate times."""
    return None if circuit.target.gate_times is None else max((end for *_, end in _timed(circuit)), default=0.0)


def _timed(circuit: NativeCircuit) -> Iterator[tuple[int, float, float]]:
    """The place, start and end of each gate but rz, when each starts as early as it can."""
    if (times := circuit.target.gate_times) is None:
        return
    free, end = defaultdict[int, float](float), 0.0
    for place, (name, qubits, _) in enumerate(circuit.gates):
        if name != "rz":
            first, last = qubits[0], qubits[-1]
            start = end if times.one_at_a_time else max(free[first], free[last])
            free[first] = free[last] = end = start + (times.one_qubit if first == last else times.two_qubit)
            yield place, start, end
