"""Choosing a format."""

import json
from typing import TYPE_CHECKING, Literal, get_args

from qwoa_compile.errors import InputError

if TYPE_CHECKING:
    from qwoa_backends.circuit.compiled import CompiledCircuit

Format = Literal["qasm2", "qasm3", "braket", "cirq", "pytket"]


def emit(circuit: "CompiledCircuit", format: Format = "qasm3") -> str:
    """The circuit as OpenQASM 2 or 3, a Braket program, or the JSON of Cirq or pytket, with its measurements."""
    if format == "cirq":
        import cirq

        from qwoa_backends.circuit.formats.cirq_circuits import cirq_circuit

        return f"{cirq.to_json(cirq_circuit(circuit), indent=None)}\n"
    if format == "pytket":
        from qwoa_backends.circuit.formats.tket_circuits import tket_circuit

        return json.dumps(tket_circuit(circuit).to_dict()) + "\n"
    from qwoa_backends.circuit.formats import qasm

    writers = {"qasm2": qasm.qasm2, "qasm3": qasm.qasm3, "braket": qasm.braket}
    if format not in writers:
        raise InputError(f"There is no format {format!r}. Use one of {', '.join(get_args(Format))}.")
    return writers[format](circuit)
