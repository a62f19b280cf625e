"""Estimates as plain data, for JSON and CSV."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from qwoa_compile.gates.elements.counts import Counts
from qwoa_estimates.estimates import Estimate, Logical
from qwoa_estimates.fault_tolerance import fault_tolerant_cost
from qwoa_estimates.study import Study

if TYPE_CHECKING:
    from qwoa_estimates.advice import Advice, Candidate

_FIGURES = ("qubits", "one_qubit_gates", "two_qubit_gates", "depth", "two_qubit_depth")


def document(study: Study) -> dict[str, Any]:
    found: dict[str, Any] = {"rows": [record(row, study) for row in study.rows]}
    if study.family:
        found["assumes"] = study.family.assumption
    if study.formulas:
        from qwoa_estimates.output.formulas import formula_records, legend

        found |= {"formulas": formula_records(study), "legend": legend(study)}
    if study.advice:
        found["advice"] = list(map(_advice, study.advice))
    return found


def record(row: Estimate, study: Study) -> dict[str, Any]:
    subject, logical = row.subject, row.logical
    found = {key: getattr(subject, key) for key in ("name", "problem", "n", "k", "p")}
    found |= {"encoding": subject.options.encoding, "construction": subject.options.construction}
    found |= {"mixer": subject.mixer, "kind": row.kind, **figures(row), "error": row.error}
    if study.target:
        found |= {"target": study.target.name, "fits": row.fits, "shots": study.priced_shots}
        found["price_usd"] = study.target.price(study.priced_shots) if row.fits else None
        found |= {key: getattr(row.compiled, key, None) for key in ("success_probability", "shot_seconds")}
        found["warnings"] = list(row.compiled.warnings if row.compiled else ())
    if logical:
        found["mixer_error_bound"] = logical.mixer_error
        found["breakdown"] = {"kind": logical.kind, "qubits": logical.qubits, "depth_is_exact": logical.exact_depth}
        found["breakdown"] |= stages(logical)
        found["fault_tolerant"] = asdict(fault_tolerant_cost(logical.total, study.synthesis_error))
    return found


def figures(row: Estimate) -> dict[str, Any]:
    """A row's main figures: the compiled circuit's if there is one."""
    found: dict[str, Any] = dict.fromkeys(
        ("qubits", "register_qubits", "ancilla_qubits", *gates(Counts()), "depth_is_exact")
    )
    if row.logical is None:
        return found
    if row.compiled:
        found |= {key: getattr(row.compiled, key) for key in _FIGURES} | {"depth_is_exact": True}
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


def _advice(advice: "Advice") -> dict[str, Any]:
    best = _candidate(advice.best) if advice.best else None
    return vars(advice) | {"best": best, "candidates": list(map(_candidate, advice.candidates))}


def _candidate(candidate: "Candidate") -> dict[str, Any]:
    found = {key: getattr(candidate.options, key) for key in ("encoding", "construction", "mixer")}
    return found | {key: value for key, value in vars(candidate).items() if key != "options"}
