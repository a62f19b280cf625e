"""What is known about the cost of one circuit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from qwoa_compile.display import Displayed
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.ir.spaces import Multiset, Permutations, Space, Variables
from qwoa_compile.options import CircuitOptions, Mixer

Kind = Literal["formula", "counted", "compiled"]
FactorTypes = frozenset[type[Variables | Multiset]]
"""The kinds of factor in a space. Unlike the space, they are known for a family of any size."""

_COMPILED_FIGURES = ("qubits", "one_qubit_gates", "two_qubit_gates", "depth", "two_qubit_depth")


def factor_types(space: Space) -> FactorTypes:
    return frozenset(map(type, space.factors))


def chosen_mixer(options: CircuitOptions, factors: FactorTypes) -> Mixer | None:
    """`options.mixer`, or None where there is no choice: only a walk by swaps has more than one circuit."""
    return options.mixer if Multiset in factors else None


@dataclass(frozen=True, repr=False)
class Subject(Displayed):
    """What was estimated.

    Attributes:
        name: The label in tables, such as a file's name.
        problem: The kind of problem, such as "qap".
        n: The number of variables.
        k: The values that each can take.
        p: The number of layers.
        space_type: The class of the space of solutions.
        options: How the circuit is built.
        mixer: "trotter" or "lcu", or None on a space that offers no such choice.
    """

    name: str
    problem: str
    n: int
    k: int
    p: int
    space_type: type[Space]
    options: CircuitOptions
    mixer: Mixer | None

    @property
    def permutations(self) -> bool:
        """Whether the solutions are the permutations of n."""
        return self.space_type is Permutations

    def _summary(self) -> Mapping[str, Any]:
        sizes = {key: getattr(self, key) for key in ("name", "problem", "n", "k", "p")}
        choices = {"encoding": self.options.encoding, "construction": self.options.construction, "mixer": self.mixer}
        return sizes | choices | {"optimize": self.options.optimize, "ancilla_budget": self.options.ancillas}


@dataclass(frozen=True, repr=False)
class Logical(Displayed):
    """The unoptimised circuit on all-to-all CX, in integers or in sympy expressions. Its table has a row a stage.

    Attributes:
        kind: "counted" for an instance, or "formula" for a family.
        register_qubits: The qubits that hold the variables.
        ancilla_qubits: All others.
        total: The gates of the whole program. Like all gate and qubit counts here, they are exact.
        preparation: Those that prepare the equal superposition.
        phase: Those of one layer's phase.
        mixer: Those of the first layer's walk. Only the lcu mixer's layers differ.
        mixers: Those of all layers' walks.
        exact_depth: Whether the depths are exact. Otherwise they are upper bounds.
        mixer_error: For a walk by swaps, a bound on the distance between the final state and the exact walk's.
        trotter_distance: That distance itself, where the bound is 1 or more and a simulation is quick.
        rounding_error: Where the objective's data is rounded, a bound on the distance that this adds.
        constructions: What the phase uses beyond the narrowest constructions, such as "matrix product".
    """

    kind: Literal["formula", "counted"]
    register_qubits: int
    ancilla_qubits: int
    total: Counts
    preparation: Counts
    phase: Counts
    mixer: Counts
    mixers: Counts
    exact_depth: bool = False
    mixer_error: float | None = None
    trotter_distance: float | None = None
    rounding_error: float | None = None
    constructions: tuple[str, ...] = ()

    @property
    def qubits(self) -> int:
        """Register qubits and ancillas together."""
        return self.register_qubits + self.ancilla_qubits

    def _summary(self) -> Mapping[str, Any]:
        return {"kind": self.kind, "qubits": self.qubits, "two_qubit_gates": self.total.two_qubit}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        columns = dict.fromkeys(gates(Counts()))
        return [{"stage": stage} | columns | counts for stage, counts in stages(self).items()]


@dataclass(frozen=True, repr=False)
class Compiled(Displayed):
    """The optimised, routed circuit in a target's own gates. What the target does not publish is None.

    Attributes:
        qubits: The qubits in use, with any that routing passes through.
        one_qubit_gates: Native gates on one qubit.
        two_qubit_gates: Native gates on two.
        depth: The depth in all gates.
        two_qubit_depth: The depth in two-qubit gates alone.
        success_probability: That a shot meets no error: exp(−the sum of the three kinds of error below).
        shot_seconds: The time of the gates and one readout.
        warnings: Why the device may refuse the circuit for its size.
        gate_errors: The errors expected in a shot from its gates.
        idle_errors: Those from decay while qubits wait.
        readout_errors: Those from reading the qubits.
    """

    qubits: int
    one_qubit_gates: int
    two_qubit_gates: int
    depth: int
    two_qubit_depth: int
    success_probability: float | None
    shot_seconds: float | None
    warnings: tuple[str, ...] = ()
    gate_errors: float | None = None
    idle_errors: float | None = None
    readout_errors: float | None = None

    def _summary(self) -> Mapping[str, Any]:
        return {key: getattr(self, key) for key in (*_COMPILED_FIGURES, "success_probability", "shot_seconds")}


@dataclass(frozen=True, repr=False)
class Estimate(Displayed):
    """One row of a table. A row that does not fit its target, or failed to compile, keeps its logical figures.

    Attributes:
        subject: What was estimated.
        logical: The figures before optimisation, or None if they could not be found.
        compiled: The figures on a target, or None if nothing was compiled.
        fits: Whether the target has enough qubits, or None without a target.
        error: Why figures are missing.
        note: Why the circuit may not be the best one for its options.
    """

    subject: Subject
    logical: Logical | None
    compiled: Compiled | None = None
    fits: bool | None = None
    error: str | None = None
    note: str | None = None

    @property
    def kind(self) -> Kind | None:
        """Where the row's main figures come from."""
        return "compiled" if self.compiled else self.logical.kind if self.logical else None

    def _summary(self) -> Mapping[str, Any]:
        found = record_of(self)
        keys = ("name", "n", "p", "encoding", "kind", "qubits", "two_qubit_gates", *["error"] * bool(self.error))
        return {key: found[key] for key in keys}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return flat_records([self])


class Estimates(Displayed, list[Estimate]):
    """A list of estimates, whose table has a row for each."""

    def _summary(self) -> Mapping[str, Any]:
        return {"rows": len(self), "failed": sum(row.error is not None for row in self)}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return flat_records(self)


def record_of(row: Estimate) -> dict[str, Any]:
    """What a row is, and its main figures, under their JSON keys."""
    return {**row.subject._summary(), "kind": row.kind, **figures(row), "error": row.error, "note": row.note}


def device_figures(row: Estimate) -> dict[str, Any]:
    """What compiling for a target adds to a row."""
    keys = ("success_probability", "gate_errors", "idle_errors", "readout_errors", "shot_seconds")
    found = {key: getattr(row.compiled, key, None) for key in keys}
    return found | {"optimizer": row.subject.options.optimizer if row.compiled else None}


def flat_records(rows: Iterable[Estimate]) -> list[dict[str, Any]]:
    """The rows with the same columns each, which include the target's if any row had one."""
    rows = list(rows)
    if all(row.fits is None for row in rows):
        return list(map(record_of, rows))
    return [record_of(row) | {"fits": row.fits} | device_figures(row) for row in rows]


def figures(row: Estimate) -> dict[str, Any]:
    """A row's main figures: the compiled circuit's if there is one."""
    found: dict[str, Any] = dict.fromkeys(
        ("qubits", "register_qubits", "ancilla_qubits", *gates(Counts()), "depth_is_exact")
    )
    if row.logical is None:
        return found
    if row.compiled:
        found |= {key: getattr(row.compiled, key) for key in _COMPILED_FIGURES} | {"depth_is_exact": True}
    else:
        found |= gates(row.logical.total) | {"qubits": row.logical.qubits, "depth_is_exact": row.logical.exact_depth}
    registers = row.logical.register_qubits
    return found | {"register_qubits": registers, "ancilla_qubits": found["qubits"] - registers}


def stages(logical: Logical) -> dict[str, dict[str, Any]]:
    """Layers overlap, so a stage of several layers has no depth of its own."""
    phases = logical.total + (logical.preparation + logical.mixers) * -1
    return {
        "preparation": gates(logical.preparation),
        "phase_per_layer": gates(logical.phase),
        "mixer_per_layer": gates(logical.mixer),
        "all_phases": gates(phases, with_depth=False),
        "all_mixers": gates(logical.mixers, with_depth=False),
        "total": gates(logical.total),
    }


def gates(counts: Counts, with_depth: bool = True) -> dict[str, Any]:
    found = {
        "one_qubit_gates": counts.one_qubit,
        "two_qubit_gates": counts.two_qubit,
        "toffoli_gates": counts.toffoli,
        "rotations": counts.rotations,
    }
    return found | ({"depth": counts.depth, "two_qubit_depth": counts.two_qubit_depth} if with_depth else {})
