"""OpenQASM 2, OpenQASM 3 and Braket's dialect. Qubits keep the target's labels, and bit i is the i-th one in use."""

from collections.abc import Iterable, Iterator

from qwoa_backends.circuit.compiled import CompiledCircuit, Gate

# Gates that the standard libraries lack, each right up to a global phase.
_DEFINITIONS = {
    "zz": "gate zz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
    "xx": "gate xx(theta) a, b { cx a, b; rx(theta) a; cx a, b; }",
    "iswap": "gate iswap a, b { s a; s b; h a; cx a, b; cx b, a; h b; }",
    "gpi": "gate gpi(phi) a { rz(-phi) a; x a; rz(phi) a; }",
    "gpi2": "gate gpi2(phi) a { rz(-phi) a; rx(pi/2) a; rz(phi) a; }",
    "prx": "gate prx(alpha, phi) a { rz(-phi) a; rx(alpha) a; rz(phi) a; }",
}


def qasm2(circuit: CompiledCircuit) -> str:
    head = ["OPENQASM 2.0;", 'include "qelib1.inc";', *_definitions(circuit)]
    head += [f"qreg q[{circuit.qubits[-1] + 1}];", f"creg c[{len(circuit.qubits)}];"]
    reads = (f"measure q[{qubit}] -> c[{bit}];" for bit, qubit in enumerate(circuit.qubits))
    return "\n".join([*head, *_gates(circuit.gates, "q[{}]"), *reads, ""])


def qasm3(circuit: CompiledCircuit) -> str:
    head = ["OPENQASM 3.0;", 'include "stdgates.inc";', *_definitions(circuit)]
    return _version3(circuit, head, circuit.gates)


def braket(circuit: CompiledCircuit) -> str:
    """For a device, a verbatim program on physical qubits. Otherwise a program for Braket's simulators."""
    if not circuit.target.is_device:
        return _version3(circuit, ["OPENQASM 3.0;"], _for_simulators(circuit.gates))
    head = ["OPENQASM 3.0;", f"bit[{len(circuit.qubits)}] c;", "#pragma braket verbatim", "box{"]
    return "\n".join([*head, *_gates(circuit.gates, "${}"), "}", *_reads(circuit, "${}"), ""])


def _version3(circuit: CompiledCircuit, head: list[str], gates: Iterable[Gate]) -> str:
    declared = [f"qubit[{circuit.qubits[-1] + 1}] q;", f"bit[{len(circuit.qubits)}] c;"]
    return "\n".join([*head, *declared, *_gates(gates, "q[{}]"), *_reads(circuit, "q[{}]"), ""])


def _definitions(circuit: CompiledCircuit) -> list[str]:
    return [text for name, text in _DEFINITIONS.items() if name in circuit.target.gates]


def _reads(circuit: CompiledCircuit, form: str) -> Iterator[str]:
    return (f"c[{bit}] = measure {form.format(qubit)};" for bit, qubit in enumerate(circuit.qubits))


def _for_simulators(gates: Iterable[Gate]) -> Iterator[Gate]:
    """In Braket's names. Only its local simulator is known to take OpenQASM's built-in U, so u3 becomes rotations."""
    for name, qubits, angles in gates:
        if name == "u3":
            turns = zip(("rz", "ry", "rz"), (angles[2], angles[0], angles[1]), strict=True)
            yield from (Gate(axis, qubits, (angle,)) for axis, angle in turns if angle)
        else:
            yield Gate("cnot" if name == "cx" else name, qubits, angles)


def _gates(gates: Iterable[Gate], form: str) -> Iterator[str]:
    for name, qubits, angles in gates:
        arguments = f"({', '.join(map(_number, angles))})" if angles else ""
        yield f"{name}{arguments} {', '.join(map(form.format, qubits))};"


def _number(value: float) -> str:
    """Every digit of the float, with the decimal point that OpenQASM 2 requires."""
    text = repr(float(value))
    return text if "." in text else text.replace("e", ".0e")
