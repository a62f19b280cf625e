"""Estimates as plain data, for JSON and CSV."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from qwoa_estimates.counts.estimates import Estimate, device_figures, record_of, stages
from qwoa_estimates.sweeps.study import Study
from qwoa_estimates.tables.fault_tolerance import PHYSICAL_MODEL

if TYPE_CHECKING:
    from qwoa_estimates.sweeps.advice import Advice
    from qwoa_estimates.sweeps.physical import PhysicalEstimate


def document(study: Study) -> dict[str, Any]:
    found: dict[str, Any] = {"rows": [record(row, study) for row in study.rows]}
    if study.family:
        found["assumes"] = study.family.assumption
    if study.formulas:
        from qwoa_estimates.tables.formulas import construction_records, formula_records, legend, shows_constructions

        found |= {"formulas": formula_records(study), "legend": legend(study)}
        found |= {"constructions": construction_records()} if shows_constructions(study) else {}
    if study.advice:
        found["advice"] = list(map(_advice, study.advice))
    if study.trade:
        found["trade"] = [record(row, replace(study, target=None)) for row in study.trade]
    if study.physical:
        found["physical"] = list(map(_physical, study.physical))
    return found


def csv_records(study: Study) -> list[dict[str, Any]]:
    """The rows, or else the formulas. With a trade or physical costs, a first column says which table a line is of."""
    found = document(study)
    if not (study.trade or study.physical):
        return found["rows"] or found.get("formulas", [])
    lines = [{"table": table} | row for table in ("rows", "trade") for row in found.get(table, ())]
    for estimate in found.get("physical", ()):
        layouts = estimate.pop("layouts") or [{}]
        lines += [{"table": "physical"} | estimate | layout for layout in layouts]
    return lines


def record(row: Estimate, study: Study) -> dict[str, Any]:
    found, logical = record_of(row), row.logical
    if study.target:
        found |= {"target": study.target.name, "fits": row.fits, "shots": study.priced_shots}
        found["price_usd"] = study.target.price(study.priced_shots) if row.fits else None
        found |= device_figures(row)
        found["warnings"] = list(row.compiled.warnings if row.compiled else ())
    if logical:
        found["mixer_error_bound"] = logical.mixer_error
        found |= {"trotter_distance": logical.trotter_distance, "rounding_error": logical.rounding_error or 0.0}
        found["phase_constructions"] = list(logical.constructions)
        found["breakdown"] = {"kind": logical.kind, "qubits": logical.qubits, "depth_is_exact": logical.exact_depth}
        found["breakdown"] |= stages(logical)
        found["fault_tolerant"] = asdict(study.fault_tolerant_cost(logical))
    return found


def _physical(estimate: "PhysicalEstimate") -> dict[str, Any]:
    figures = ("logical_qubits", "optimum_probability", "probability_from", "shots", "error")
    found = {**estimate.subject._summary(), "model": PHYSICAL_MODEL, "hardware": asdict(estimate.hardware)}
    return found | {key: getattr(estimate, key) for key in figures} | {"layouts": list(estimate._rows())}


def _advice(advice: "Advice") -> dict[str, Any]:
    best = advice.best._record() if advice.best else None
    return vars(advice) | {"best": best, "candidates": list(advice._rows())}
