"""Estimates as plain data, for JSON and CSV."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from qwoa_estimates.counts.estimates import Estimate, device_figures, record_of, stages
from qwoa_estimates.fault_tolerance.clifford_t import fault_tolerant_cost
from qwoa_estimates.sweeps.study import Study

if TYPE_CHECKING:
    from qwoa_estimates.sweeps.advice import Advice


def document(study: Study) -> dict[str, Any]:
    found: dict[str, Any] = {"rows": [record(row, study) for row in study.rows]}
    if study.family:
        found["assumes"] = study.family.assumption
    if study.formulas:
        from qwoa_estimates.tables.formulas import formula_records, legend

        found |= {"formulas": formula_records(study), "legend": legend(study)}
    if study.advice:
        found["advice"] = list(map(_advice, study.advice))
    return found


def record(row: Estimate, study: Study) -> dict[str, Any]:
    found, logical = record_of(row), row.logical
    if study.target:
        found |= {"target": study.target.name, "fits": row.fits, "shots": study.priced_shots}
        found["price_usd"] = study.target.price(study.priced_shots) if row.fits else None
        found |= device_figures(row)
        found["warnings"] = list(row.compiled.warnings if row.compiled else ())
    if logical:
        found["mixer_error_bound"] = logical.mixer_error
        found["breakdown"] = {"kind": logical.kind, "qubits": logical.qubits, "depth_is_exact": logical.exact_depth}
        found["breakdown"] |= stages(logical)
        found["fault_tolerant"] = asdict(fault_tolerant_cost(logical.total, study.synthesis_error))
    return found


def _advice(advice: "Advice") -> dict[str, Any]:
    best = advice.best._record() if advice.best else None
    return vars(advice) | {"best": best, "candidates": list(advice._rows())}
