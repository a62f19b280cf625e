"""The cost of the complete-graph walk on one register, against its number of values."""

from itertools import product

from matplotlib.figure import Figure

from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Logical
from qwoa_estimates.families.family import Family
from qwoa_estimates.families.scaling import estimate_family
from qwoa_estimates.sweeps.rows import variants
from qwoa_estimates.tables.plots import draw_curves
from qwoa_estimates.tables.sheets import Cell, Sheet

_VALUES = range(2, 33)


def walk_costs() -> tuple[Sheet, Figure]:
    options = [each for each in variants(CircuitOptions(), True, True) if each.mixer == "trotter"]
    costs = {f"{each.encoding}, {each.construction}": {k: _one_register(k, each) for k in _VALUES} for each in options}
    curves = {
        "CX": {name: [(k, cost.mixer.two_qubit) for k, cost in by_k.items()] for name, by_k in costs.items()},
        "qubits": {name: [(k, cost.qubits) for k, cost in by_k.items()] for name, by_k in costs.items()},
    }
    columns = {f"{what}, {name}": dict(curves[what][name]) for what, name in product(curves, costs)}
    lines: list[list[Cell]] = [[k, *(column[k] for column in columns.values())] for k in _VALUES]
    title = "The walk on one register of k values (formula)"
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    figure.suptitle(title, fontsize="medium")
    for axes, what, label in zip(figure.subplots(1, 2), curves, ("CX gates", "Qubits, with ancillas"), strict=True):
        draw_curves(axes, curves[what], "k", label, logarithmic=False)
    figure.axes[0].legend(frameon=False)
    return Sheet(title, ["k", *columns], lines, ["Qubits include ancillas."]), figure


def _one_register(k: int, options: CircuitOptions) -> Logical:
    logical = estimate_family(Family("custom", k=k), 1, 1, options).logical
    assert logical
    return logical
