"""What is known about the cost of one circuit."""

from dataclasses import dataclass
from typing import Literal

from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.options import CircuitOptions

Kind = Literal["formula", "counted", "compiled"]


@dataclass(frozen=True)
class Subject:
    """What was estimated."""

    name: str
    problem: str
    n: int
    k: int
    p: int
    permutations: bool
    options: CircuitOptions

    @property
    def mixer(self) -> str | None:
        return self.options.mixer if self.permutations else None


@dataclass(frozen=True)
class Logical:
    """The `-O 0` circuit on all-to-all CX, in integers or in sympy expressions.

    Qubit and gate counts are exact. Depths are upper bounds unless `exact_depth`.
    """

    kind: Literal["formula", "counted"]
    register_qubits: int
    ancilla_qubits: int
    total: Counts
    preparation: Counts
    phase: Counts
    """Of one layer."""
    mixer: Counts
    """Of the first layer. Only the lcu mixer's layers differ."""
    mixers: Counts
    """Of all layers."""
    exact_depth: bool = False
    mixer_error: float | None = None
    """On permutations, a bound on the distance between the final state and the exact walk's."""

    @property
    def qubits(self) -> int:
        return self.register_qubits + self.ancilla_qubits


@dataclass(frozen=True)
class Compiled:
    """The optimised, routed circuit in a target's own gates. What the target does not publish is None."""

    qubits: int
    one_qubit_gates: int
    two_qubit_gates: int
    depth: int
    two_qubit_depth: int
    success_probability: float | None
    shot_seconds: float | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Estimate:
    """One row of a table. A row that does not fit its target, or failed to compile, keeps its logical figures."""

    subject: Subject
    logical: Logical | None
    compiled: Compiled | None = None
    fits: bool | None = None
    error: str | None = None

    @property
    def kind(self) -> Kind | None:
        """Where the row's main figures come from."""
        return "compiled" if self.compiled else self.logical.kind if self.logical else None
