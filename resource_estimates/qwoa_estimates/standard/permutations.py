"""The cost of preparing the equal superposition over permutations, against n."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from qwoa_estimates.formulas.order import leading_order, tidy
from qwoa_estimates.formulas.preparations import CONSTRUCTIONS
from qwoa_estimates.formulas.symbols import Values, k, n
from qwoa_estimates.tables.formulas import symbol_sheet
from qwoa_estimates.tables.plots import draw_curves
from qwoa_estimates.tables.sheets import Cell, Math, Sheet

_SIZES = range(2, 1025)
_LISTED = (*range(2, 13), 16, 20, 32, 50, 64, 100, 256, 1000)
_FITTED = (32, 64, 128, 256, 512, 1024)
_DRAWN = sorted({round(2 ** (step / 4)) for step in range(4, 41)})
_RIVALS = (
    ("one-hot, from binary", "one-hot, direct"),
    ("one-hot, direct", "paper, one-hot"),
    ("binary", "paper, binary"),
    ("binary", "one-hot, direct"),
    ("paper, binary", "paper, one-hot"),
    ("paper, binary", "one-hot, direct"),
)


def permutation_costs() -> tuple[list[Sheet], Figure]:
    """The counts, their closed forms, the crossovers and the symbols."""
    costs = {name: construction() for name, construction in CONSTRUCTIONS.items()}
    sizes = [Values({n: size, k: size}) for size in _SIZES]
    gates = {name: {at[n]: at.whole(cost.counts.two_qubit) for at in sizes} for name, cost in costs.items()}
    counts: list[list[Cell]] = [[size, *(by_size[size] for by_size in gates.values())] for size in _LISTED]
    forms: list[list[Cell]] = []
    for name, cost in costs.items():
        order, form = Math(leading_order(cost.counts.two_qubit, n), order=True), Math(tidy(cost.counts.two_qubit))
        forms.append([name, Math(tidy(cost.ancillas)), order, fitted_exponent(gates[name]), form])
    crossings: list[list[Cell]] = [[a, b, cheaper_from(gates[a], gates[b])] for a, b in _RIVALS]
    title = "CX gates to prepare all permutations of n (formula)"
    notes = [
        "The paper draws its construction for one-hot, here at O(n^3) with each comparison made once a stage. "
        "Its binary form is that recursion with ripple-carry arithmetic. Its Toffoli gates take six CX each.",
        "The other three are the best construction. One-hot takes the cheaper of its two.",
    ]
    fit = f"The exponent is the slope of a least-squares line through log CX and log n, for n in {_FITTED}."
    sheets = [
        Sheet(title, ["n", *gates], counts, notes),
        Sheet("Closed forms", ["construction", "ancillas", "order", "fitted exponent", "CX"], forms, [fit]),
        Sheet(
            "Crossovers",
            ["construction", "against", "has fewer CX from n"],
            crossings,
            [f"Checked to n = {_SIZES[-1]}."],
        ),
        symbol_sheet([cell for line in forms for cell in line if isinstance(cell, Math)], ["Here k = n."]),
    ]
    return sheets, _plot(title, gates)


def fitted_exponent(gates: Mapping[int, int]) -> float:
    return round(float(np.polyfit(np.log(_FITTED), np.log([float(gates[size]) for size in _FITTED]), 1)[0]), 2)


def cheaper_from(gates: Mapping[int, int], rival: Mapping[int, int]) -> int | None:
    """The size from which `gates` stays below `rival`, or None if it does not end below."""
    last = max((size for size in gates if gates[size] >= rival[size]), default=min(gates) - 1)
    return last + 1 if last < max(gates) else None


def _plot(title: str, gates: Mapping[str, Mapping[int, int]]) -> Figure:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    figure.suptitle(title, fontsize="medium")
    near, far = figure.subplots(1, 2)
    best_first = list(gates)[::-1]
    small = {name: [(size, gates[name][size]) for size in range(2, 15)] for name in best_first}
    draw_curves(near, small, "n", "CX gates", logarithmic=False)
    draw_curves(far, {name: [(size, gates[name][size]) for size in _DRAWN] for name in best_first}, "n", "CX gates")
    near.legend(frameon=False)
    return figure
