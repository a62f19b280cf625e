"""The success model against the noisy emulator. docs/braket.md gives the method."""

from pathlib import Path

import numpy as np

import qwoa_backends as qb
import qwoa_compile as qc
from benchmarks.markdown import table
from qwoa_backends.execution.emulator import method_for
from qwoa_compile.ir.objective import evaluate

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# (example, p, target, shots)
CASES = [
    ("tiny-maxcut", 2, "ionq-forte-enterprise", 100_000),
    ("tiny-maxcut", 2, "iqm-garnet", 100_000),
    ("tiny-maxcut", 2, "rigetti-cepheus", 100_000),
    ("tiny-maxcut", 2, "aqt-ibex", 100_000),
    ("tiny-maxcut", 10, "ionq-forte-1", 4_000),
    ("tiny-maxcut", 6, "iqm-emerald", 2_000),
    ("maxcut", 1, "ionq-forte-enterprise", 200),
    ("maxcut", 1, "iqm-emerald", 200),
]


def kept(values: np.ndarray, ideal: np.ndarray, seen: np.ndarray, shots: int) -> str:
    """Where the mean of `values` under `seen` lies, from uniform (0) to `ideal` (1), with its standard error."""
    span, mean = ideal @ values - values.mean(), seen @ values
    error = np.sqrt(seen @ (values - mean) ** 2 / shots)
    return f"{(mean - values.mean()) / span:.2f} ± {max(0.01, error / abs(span)):.2f}"


def row(example: str, p: int, target: str, shots: int) -> list[object]:
    program = qc.tune(qc.make_program(qc.load(EXAMPLES / f"{example}.json"), p)).program
    circuit, ideal = qb.compile_program(program, target), qc.simulate(program).probabilities
    solutions = program.space.solutions(np.arange(len(ideal)))
    found = {entry.solution: entry.fraction for entry in qb.run(circuit, shots, backend="emulator").solutions}
    seen = np.array([found.get(tuple(solution), 0) for solution in solutions.tolist()])
    size = [
        len(circuit.qubits),
        f"{circuit.two_qubit_gates} / {circuit.two_qubit_depth}",
        method_for(circuit),
        f"{shots:,}",
    ]
    shares = [kept(values, ideal, seen, shots) for values in (ideal, evaluate(program.score_terms, solutions))]
    return [example, p, target, *size, f"{circuit.success_probability:.2f}", *shares]


def section() -> str:
    headers = ["example", "p", "target", "qubits", "two-qubit gates / depth", "method", "shots"]
    parts = [
        "## The success model against the emulator",
        "`python -m benchmarks.emulator`. Both use the built-in calibrations, and neither is a measurement of "
        "hardware. If every error left a uniformly random solution, the last three columns would be about equal. "
        "Errors are one standard error, and at least 0.01. [Running on Braket](braket.md#the-emulator) has the method.",
        table([*headers, "model's success", "cross-entropy fidelity", "gain kept"], (row(*case) for case in CASES)),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(section())
