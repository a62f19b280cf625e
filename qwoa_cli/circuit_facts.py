"""What the commands say about a compiled circuit."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qwoa_backends.circuit.compiled import CompiledCircuit


def circuit_facts(circuit: "CompiledCircuit") -> dict[str, Any]:
    from qwoa_backends.circuit.fidelity import success_probability

    return {
        "target": circuit.target.name,
        "encoding": circuit.options.encoding,
        "qubits": len(circuit.qubits),
        "one_qubit_gates": circuit.one_qubit_gates,
        "two_qubit_gates": circuit.two_qubit_gates,
        "two_qubit_depth": circuit.two_qubit_depth,
        "depth": circuit.depth,
        "success_probability": success_probability(circuit),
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
    return {key.replace("_qubit_", "-qubit ").replace("_", " "): value for key, value in facts.items()}
