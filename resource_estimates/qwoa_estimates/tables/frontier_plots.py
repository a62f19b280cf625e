"""Plots of what qubits buy: gates and depth for ancillas, and time for physical qubits."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from qwoa_estimates.counts.estimates import Estimate
from qwoa_estimates.fault_tolerance.synthesis import model_of
from qwoa_estimates.sweeps.study import Study
from qwoa_estimates.sweeps.trade import EXTREMES
from qwoa_estimates.tables.fault_tolerance import PHYSICAL_MODEL, as_row, by_hardware, hardware_words
from qwoa_estimates.tables.labels import Labels
from qwoa_estimates.tables.plots import COLOURS, DASHES, MARKERS
from qwoa_estimates.tables.sheets import plain

if TYPE_CHECKING:
    from qwoa_estimates.sweeps.physical import PhysicalEstimate

_TITLE_WIDTH = 125
_PREFIXES = {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}


def frontier_plot(study: Study) -> Figure:
    """A row of panels for each program's trade, and then one for each machine."""
    trades: dict[tuple[str, int], list[Estimate]] = defaultdict(list)
    for row in study.trade:
        trades[row.subject.name, row.subject.n].append(row)
    machines = list(by_hardware(study.physical).values())
    figure = Figure(figsize=(11, 3.7 * (len(trades) + len(machines))), layout="constrained")
    parts = list(figure.subfigures(len(trades) + len(machines), squeeze=False).flat)
    for part, rows in zip(parts, trades.values(), strict=False):
        _draw_trade(part, rows, study)
    for part, estimates in zip(parts[len(trades) :], machines, strict=True):
        _draw_physical(part, estimates)
    return figure


def _draw_trade(part: SubFigure, rows: Sequence[Estimate], study: Study) -> None:
    labels = Labels(rows, always=("goal", "budget"))
    curves: dict[tuple[str, str, str], list[tuple[float, ...]]] = defaultdict(list)
    measured, exact = False, True
    for row in rows:
        assert row.logical
        total, cost = row.logical.total, study.fault_tolerant_cost(row.logical)
        measured, exact = measured or cost.uncomputed_by_measurement > 0, exact and row.logical.exact_depth
        point = (row.logical.qubits, total.two_qubit, total.two_qubit_depth, cost.t_gates)
        options = row.subject.options
        curves[options.encoding, options.optimize, labels.name(row, without=("budget",))].append(
            tuple(map(float, point))
        )
    several = len({goal for _, goal, _ in curves}) > 1
    panels, drawn = part.subplots(1, 3), Counter[str]()
    for (encoding, goal, name), points in curves.items():
        qubits, *costs = zip(*points, strict=True)
        style = {"color": COLOURS[encoding], "linestyle": DASHES[drawn[encoding] % len(DASHES)], **MARKERS[encoding]}
        drawn[encoding] += 1
        for axes, aim, values in zip(panels, EXTREMES, costs, strict=True):
            # Each panel's own goal stands out, and the others show what that goal costs elsewhere.
            alpha = 0.3 if several and goal != aim else 1
            # Steps, since a budget between two points is only known to buy what the lower one does.
            axes.plot(qubits, values, drawstyle="steps-post", linewidth=1.3, alpha=alpha, label=name, **style)
    names = ("Two-qubit gates", "Two-qubit depth" + ", upper bound" * (not exact), "T gates")
    for axes, name in zip(panels, names, strict=True):
        _finish(axes, "Qubits", name)
    _legend(panels[-1])
    model = model_of(study.synthesis).name + ", with ANDs uncomputed by measurement" * measured
    _title(part, f"Qubits against gates and depth: {labels.shared}", f"T gates are for {model}.")


def _draw_physical(part: SubFigure, estimates: Sequence["PhysicalEstimate"]) -> None:
    labels, timed = Labels(map(as_row, estimates)), any(each.shots for each in estimates)
    panels = part.subplots(1, 1 + timed, squeeze=False)[0]
    dashes: dict[str, dict[str, str]] = defaultdict(dict)
    for each in (each for each in estimates if each.layouts):
        encoding, name = each.subject.options.encoding, labels.name(as_row(each), without=("n", "k"))
        known = dashes[encoding]
        label = None if name in known else name
        known.setdefault(name, DASHES[len(known) % len(DASHES)])
        style = {"color": COLOURS[encoding], "linestyle": known[name], "linewidth": 1.3, "marker": ".", "label": label}
        qubits = [float(layout.physical_qubits) for layout in each.layouts]
        seconds = [layout.shot_seconds for layout in each.layouts]
        panels[0].plot(seconds, qubits, **style)
        if "n" in labels.headers:
            # The encodings often end at the same point, so one is labelled above it and the other below.
            offset = (0, 5 if encoding == "binary" else -11)
            text: dict[str, Any] = {"color": COLOURS[encoding], "fontsize": "x-small", "ha": "center"}
            panels[0].annotate(
                f"n={each.subject.n}", (seconds[0], qubits[0]), offset, textcoords="offset points", **text
            )
        if each.shots:
            panels[1].plot([each.shots * time for time in seconds], qubits, **style)
    for axes, name in zip(panels, ("Seconds a shot", "Seconds to solution, at 99% confidence"), strict=False):
        _finish(axes, name, "Physical qubits")
    _legend(panels[-1], panels[0])
    _title(part, f"Physical cost: {labels.shared}", f"Model: {PHYSICAL_MODEL}.", hardware_words(estimates[0].hardware))


def _finish(axes: Axes, x_label: str, y_label: str) -> None:
    """Logarithmic axes where the values span enough. Otherwise costs start at 0, so that small gaps look small."""
    lines = axes.get_lines()
    for axis, set_scale, place in ((axes.xaxis, axes.set_xscale, 0), (axes.yaxis, axes.set_yscale, 1)):
        values = [value for line in lines for value in np.asarray(line.get_xydata())[:, place]]
        if values and max(values) > 4 * min(values) > 0:
            set_scale("log")
            if max(values) < 100 * min(values):
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_minor_formatter(NullFormatter())
        elif axis is axes.yaxis:
            axes.set_ylim(0, 1.1 * max(values, default=0) or 1)
        axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _short(value: float) -> str:
    prefix = next((prefix for prefix, size in _PREFIXES.items() if 1 <= value / size < 1000), "")
    return f"{value / _PREFIXES[prefix]:g}{prefix}"


def _legend(beside: Axes, of: Axes | None = None) -> None:
    handles, names = (of or beside).get_legend_handles_labels()
    names = [plain(name).replace("$", r"\$") for name in names]
    legend = beside.legend(handles, names, frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    for line in legend.get_lines():
        line.set_alpha(1)


def _title(part: SubFigure, *lines: str) -> None:
    text = "\n".join(textwrap.fill(plain(line), _TITLE_WIDTH) for line in lines)
    part.suptitle(text, parse_math=False, fontsize="medium")
