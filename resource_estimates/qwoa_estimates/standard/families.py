"""How each family scales, in numbers and in closed form."""

from dataclasses import replace

from matplotlib.figure import Figure

from qwoa_compile.options import CircuitOptions
from qwoa_estimates.families.family import Family
from qwoa_estimates.families.scaling import formulas_for
from qwoa_estimates.sweeps.rows import BOTH_ENCODINGS, sweep_family
from qwoa_estimates.sweeps.study import Study
from qwoa_estimates.tables.formulas import choices, order_and_form, symbol_sheet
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
)


def scaling() -> tuple[list[Study], list[Sheet], Figure]:
    studies = [Study(sweep_family(family, _SIZES, _LAYERS), family) for family in _FAMILIES]
    return studies, list(map(totals, studies)), cost_plot([study.rows for study in studies])


def closed_forms() -> list[Sheet]:
    """Qubits and CX gates for large n and k, in the best construction."""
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
    return [*sheets, symbol_sheet(shown, ["Phase and mixer are for one layer. On permutations, k = n."])]
