"""A study as sheets for people to read."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qwoa_compile.ir.spaces import Permutations
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Estimate, figures, stages
from qwoa_estimates.fault_tolerance.clifford_t import fault_tolerant_cost
from qwoa_estimates.sweeps.study import Study
from qwoa_estimates.tables.sheets import AtMost, Cell, Sheet

if TYPE_CHECKING:
    from qwoa_estimates.sweeps.advice import Advice

KINDS = {
    "formula": "formula: closed forms for the -O 0 circuit, in one-qubit gates and CX.",
    "counted": "counted: exact for this instance's -O 0 circuit, in one-qubit gates and CX.",
    "compiled": "compiled: the optimised, routed circuit, in the target's own gates.",
}
BOUND_NOTE = "≤ marks an upper bound."
_MAX_DETAILED_ROWS = 8
_STAGES = {"preparation": "preparation", "phase_per_layer": "phase, a layer", "mixer_per_layer": "mixer, a layer"}
_STAGES |= {"all_phases": "all phases", "all_mixers": "all mixers", "total": "total"}


def sheets(study: Study, details: bool | None = None) -> list[Sheet]:
    """`details` adds the stages and the fault-tolerant cost. By default a few rows get them."""
    found = [totals(study)] if study.rows else []
    if study.rows and (len(study.rows) <= _MAX_DETAILED_ROWS if details is None else details):
        found += [breakdown(study), fault_tolerance(study)]
    if study.formulas:
        from qwoa_estimates.tables.formulas import formula_sheets

        found += formula_sheets(study)
    if study.rows and study.target and (study.target.qubits is not None or study.target.calibration):
        found.append(_device(study))
    return found + list(map(_advice, study.advice))


class Labels:
    """Says what each row is. Whatever all rows share goes in the title, and the rest in columns."""

    def __init__(self, rows: Sequence[Estimate]) -> None:
        facts = [self._facts(row) for row in rows]
        varying = [key for key in facts[0] if len({each[key] for each in facts} - {None}) > 1]
        varying += ["k"] * (len({row.subject.space_type for row in rows}) > 1 and "k" not in varying)
        self.headers = [key for key in facts[0] if key in (*varying, "encoding")]
        self.varying = varying
        shared = {key: value for each in facts for key, value in each.items() if value is not None}
        if shared.get("optimizer") == CircuitOptions.optimizer:  # The default goes without saying.
            del shared["optimizer"]
        forms = {"problem": "{}"} | {key: "{} " + key for key in ("construction", "mixer", "optimizer")}
        parts = (forms.get(key, key + "={}").format(shared[key]) for key in shared if key not in self.headers)
        self.shared = ", ".join(parts)

    def of(self, row: Estimate) -> list[Cell]:
        facts = self._facts(row) | {"k": row.subject.k}
        return [facts[key] for key in self.headers]

    def name(self, row: Estimate) -> str:
        pairs = zip(self.headers, self.of(row), strict=True)
        return ", ".join(f"{key}={value}" if len(key) == 1 else str(value) for key, value in pairs if value is not None)

    @staticmethod
    def _facts(row: Estimate) -> dict[str, Any]:
        subject, options = row.subject, row.subject.options
        sizes = {"n": subject.n, "k": None if subject.space_type is Permutations else subject.k, "p": subject.p}
        choices = {"encoding": options.encoding, "construction": options.construction, "mixer": subject.mixer}
        return {"problem": subject.name, **sizes, **choices, "optimizer": options.optimizer if row.compiled else None}


def depth_cell(depth: int | None, exact: bool) -> Cell:
    return depth if exact or not depth else AtMost(depth)


def totals(study: Study) -> Sheet:
    labels, lines = Labels(study.rows), []
    with_error = any(row.logical and row.logical.mixer_error is not None for row in study.rows)
    for row in study.rows:
        found = figures(row)
        line = [*labels.of(row), row.kind or "failed"]
        line += [found[key] for key in ("qubits", "ancilla_qubits", "one_qubit_gates", "two_qubit_gates")]
        line += [depth_cell(found[key], found["depth_is_exact"]) for key in ("depth", "two_qubit_depth")]
        lines.append(line + [row.logical.mixer_error if row.logical else None] * with_error)
    headers = [*labels.headers, "kind", "qubits", "ancillas", "1q gates", "2q gates", "depth", "2q depth"]
    notes = [text for kind, text in KINDS.items() if any(row.kind == kind for row in study.rows)]
    notes += [BOUND_NOTE] * any(isinstance(cell, AtMost) for line in lines for cell in line)
    if study.family:
        notes.append(f"The rows assume that {study.family.assumption}.")
        notes += ["Compiled rows are for one seeded random instance of each size."] * bool(study.target)
    if with_error:
        notes.append("Walk error bounds the final state's distance from the exact walk's. A bound of 2 says nothing.")
    for row in study.rows:
        if row.error:
            notes.append(f"Failed ({labels.name(row)}): {row.error}")
    title = labels.shared + (f", for {study.target.name}" if study.target else "")
    return Sheet(f"Totals: {title}" if labels.shared else "Totals", headers + ["walk error"] * with_error, lines, notes)


def breakdown(study: Study) -> Sheet:
    labels, lines = Labels(study.rows), []
    for row in study.rows:
        if row.logical is None:
            continue
        for stage, found in stages(row.logical).items():
            counts = [found[key] for key in ("one_qubit_gates", "two_qubit_gates", "toffoli_gates", "rotations")]
            depths = [depth_cell(found.get(key), row.logical.exact_depth) for key in ("depth", "two_qubit_depth")]
            lines.append([*labels.of(row), _STAGES[stage], *counts, *depths])
    notes = ["Toffoli gates and arbitrary rotations are parts of the 1q and 2q counts, not additions to them."]
    if any(row.subject.mixer == "lcu" for row in study.rows):
        notes.append("The lcu mixer's layers differ. The first is shown.")
    headers = [*labels.headers, "stage", "1q gates", "2q gates", "Toffoli", "rotations", "depth", "2q depth"]
    return Sheet(f"By stage, at -O 0 ({_logical_kinds(study)})", headers, lines, notes)


def fault_tolerance(study: Study) -> Sheet:
    labels, lines = Labels(study.rows), []
    for row in study.rows:
        if row.logical:
            cost = fault_tolerant_cost(row.logical.total, study.synthesis_error)
            counts = (cost.toffoli_gates, cost.fixed_t_gates, cost.rotations, cost.t_gates_per_rotation, cost.t_gates)
            lines.append([*labels.of(row), row.logical.qubits, *counts])
    headers = [*labels.headers, "qubits", "Toffoli", "fixed T", "rotations", "T each", "T in all"]
    note = (
        f"The R rotations share a synthesis error of {study.synthesis_error:g} for the whole program, and each is "
        "estimated at ⌈3 log2(R / error)⌉ T gates. Fixed T includes the Toffoli gates' own."
    )
    return Sheet(f"Fault-tolerant logical cost, at -O 0 ({_logical_kinds(study)})", headers, lines, [note])


def _logical_kinds(study: Study) -> str:
    return " and ".join(sorted({row.logical.kind for row in study.rows if row.logical}))


def _device(study: Study) -> Sheet:
    target, labels = study.target, Labels(study.rows)
    assert target
    lines, notes = [], []
    for row in study.rows:
        on_device = [getattr(row.compiled, key, None) for key in ("success_probability", "shot_seconds")]
        lines.append(
            [*labels.of(row), row.fits, *on_device, _dollars(target.price(study.priced_shots) if row.fits else None)]
        )
        notes += [f"Warning ({labels.name(row)}): {text}" for text in (row.compiled.warnings if row.compiled else ())]
    if target.calibration and target.calibration.has_errors:
        notes.append(
            "Success is the chance that a shot meets no error: the product of the fidelities of every gate and "
            "readout. It ignores idle decay and crosstalk."
        )
        if target.calibration.two_qubit_time is None:
            notes.append("The device's gate times are not known.")
    title = f"On {target.name}, with {len(target.qubits or ())} usable qubits"
    headers = [*labels.headers, "fits", "success", "seconds a shot", f"{study.priced_shots:,} shots"]
    return Sheet(title + (f" and figures from {target.as_of}" if target.as_of else ""), headers, lines, notes)


def _advice(advice: "Advice") -> Sheet:
    choices = [
        key
        for key in ("construction", "mixer", "optimizer")
        if len({getattr(c.options, key) for c in advice.candidates}) > 1
    ]
    choices.insert(0, "encoding")
    lines = [
        [
            *(getattr(c.options, key) for key in choices),
            *(c.p, c.gamma, c.t, c.beta, c.ideal_probability, c.success_probability, c.chance, c.shots),
            _dollars(c.price_usd),
        ]
        for c in advice.candidates
    ]
    model = (
        "Chance is success × the ideal probability of the optimum, plus that of hitting it with the random bits of a "
        "failed shot. Shots are for 99% confidence, and priced at no fewer than the device takes. "
        "Circuits too noisy to matter are not tried."
    )
    headers = [*choices, "p", "γ", "t", "β", "ideal", "success", "chance", "shots", "price"]
    return Sheet(f"Advice for {advice.name}", headers, lines, [*[model] * bool(lines), *advice.notes, advice.verdict])


def _dollars(price: float | None) -> str | None:
    return None if price is None else f"${price:,.2f}"
