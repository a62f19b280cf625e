"""How each family scales, in numbers and in closed form."""

from dataclasses import replace

from matplotlib.figure import Figure

from qwoa_compile.options import CircuitOptions
from qwoa_estimates.families.family import Family
from qwoa_estimates.families.scaling import formulas_for
from qwoa_estimates.standard.instances import BEST_OPTIONS, DATA_BITS
from qwoa_estimates.sweeps.rows import BOTH_ENCODINGS, sweep_family
from qwoa_estimates.sweeps.study import Study
from qwoa_estimates.tables.fault_tolerance import logical_sheet
from qwoa_estimates.tables.formulas import choices, construction_sheet, order_and_form, symbol_sheet
from qwoa_estimates.tables.plots import cost_plot
from qwoa_estimates.tables.sheets import Cell, Math, Sheet
from qwoa_estimates.tables.study_sheets import totals

_LAYERS = 10
_SIZES = (4, 8, 16, 32, 64, 128, 256, 512, 1024)
_FAMILIES = (
    Family("maxcut", density=0.5),
    Family("mis", density=0.2),
    Family("mis", density=0.2, penalty=(1, 1)),
    Family("qubo"),
    Family("custom", k=5, density=0.5),
    Family("kmeans", k=8),
    Family("cflp", k=8),
    Family("tsp"),
    Family("qap"),
    Family("portfolio"),
)
_COUNTED_SIZES = (12, 24, 48, 96)
_COUNTED_FAMILIES = (
    Family("maxcut", density=0.5, data_bits=1),
    Family("kmeans", k=3, data_bits=DATA_BITS),
    Family("qap", data_bits=DATA_BITS),
)


def scaling() -> tuple[list[Study], list[Sheet], Figure]:
    studies = [Study(sweep_family(family, _SIZES, _LAYERS), family) for family in _FAMILIES]
    return studies, list(map(totals, studies)), cost_plot([study.rows for study in studies])


def best_scaling() -> tuple[list[Study], list[Sheet], Figure]:
    """The best circuit for each goal, where whole numbers allow cheaper phases than the formulas describe."""
    studies = [Study(sweep_family(each, _COUNTED_SIZES, _LAYERS, BEST_OPTIONS), each) for each in _COUNTED_FAMILIES]
    sheets = [sheet(study) for study in studies for sheet in (totals, logical_sheet)]
    return studies, sheets, cost_plot([study.rows for study in studies])


def closed_forms() -> list[Sheet]:
    """Qubits and CX gates for large n and k, in the best construction with the narrowest phase."""
    sheets, shown = [], []
    for family in (replace(family, k=None, density=None) for family in _FAMILIES):
        options: list[CircuitOptions] = list(BOTH_ENCODINGS)
        options += [replace(each, mixer="lcu") for each in options if family.problem == "qap"]
        lines: list[list[Cell]] = []
        notes = []
        for each, formula in formulas_for(family, [], _LAYERS, options):
            costs, label = formula.costs, each.encoding + (", lcu" if each.mixer == "lcu" else "")
            parts = {"qubits": costs.qubits}
            parts |= {f"{stage} CX": getattr(costs, stage).two_qubit for stage in ("preparation", "phase", "mixer")}
            lines += [[label, what, *order_and_form(part, formula)] for what, part in parts.items()]
            notes += [f"For {choices(each, formula)}: {formula.where}."] * bool(formula.where)
        sheets.append(Sheet(f"Formulas: {family.name}", ["encoding", "quantity", "order", "formula"], lines, notes))
        shown += [cell for line in lines for cell in line if isinstance(cell, Math)]
    return [
        *sheets,
        symbol_sheet(shown, ["Phase and mixer are for one layer. On permutations, k = n."]),
        construction_sheet(),
    ]
