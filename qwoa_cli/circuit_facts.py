"""What the commands say about a compiled circuit."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qwoa_backends.circuit.compiled import CompiledCircuit


def circuit_facts(circuit: "CompiledCircuit") -> dict[str, Any]:
    errors = circuit.expected_errors
    times = errors.times if errors else None
    return {
        "target": circuit.target.name,
        "encoding": circuit.options.encoding,
        "qubits": len(circuit.qubits),
        "one_qubit_gates": circuit.one_qubit_gates,
        "two_qubit_gates": circuit.two_qubit_gates,
        "two_qubit_depth": circuit.two_qubit_depth,
        "depth": circuit.depth,
        "success_probability": circuit.success_probability,
        "gate_errors": errors.gates if errors else None,
        "idle_errors": errors.idle if errors else None,
        "readout_errors": errors.readout if errors else None,
        "gate_times": times._asdict() if times else None,
    }


def mixer_facts(circuit: "CompiledCircuit", thorough: bool = False) -> dict[str, Any]:
    """Where the mixer swaps, how far the state is from the exact walk's: a bound, and the distance if it is cheap."""
    from qwoa_compile.gates.plan import lower

    program, options = circuit.require_program("describe"), circuit.options
    if not program.space.mixes_by_swaps:
        return {}
    from qwoa_compile.simulation.trotter import trotter_distance

    return {
        "mixer": options.mixer,
        "mixer_error_bound": lower(program, options).mixer.error_bound([t for _, t in program.layers()]),
        "trotter_distance": trotter_distance(program, options, 10**9 if thorough else 3 * 10**7),
    }


def labelled(facts: dict[str, Any]) -> dict[str, Any]:
    """JSON keys as labels for people."""
    if times := facts.get("gate_times"):
        facts = facts | {"gate_times": _in_words(**times)}
    elif facts.get("gate_errors") is not None:
        facts = facts | {"idle_errors": "left out: the target lacks T1 and T2, or gate times (see --gate-times)"}
    return {key.replace("_qubit_", "-qubit ").replace("_", " "): value for key, value in facts.items()}


def _in_words(one_qubit: float, two_qubit: float, assumed: bool, one_at_a_time: bool) -> str:
    scale, unit = (1e9, "ns") if two_qubit < 1e-5 else (1e6, "µs")
    words = f"{one_qubit * scale:.4g} {unit} on one qubit and {two_qubit * scale:.4g} {unit} on two"
    return words + ", one gate at a time" * one_at_a_time + " (assumed: set them with --gate-times)" * assumed
