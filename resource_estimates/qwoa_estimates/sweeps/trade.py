"""What more ancillas buy: the best circuit at each budget that changes it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from qwoa_compile.gates.plan import Lowered, lower
from qwoa_compile.ir.program import Program, require_program
from qwoa_compile.options import CircuitOptions, Goal
from qwoa_estimates.counts.counting import counted
from qwoa_estimates.counts.estimates import Estimates
from qwoa_estimates.sweeps.rows import BOTH_ENCODINGS, within_budget

EXTREMES: tuple[Goal, ...] = ("gates", "depth", "t")
_MAX_BUDGETS = 6
_UNLIMITED = 10**9
_MAX_MEASURED_GATES = 4_000_000
"""Over all rows. Depths are exact in all or in none, as a curve that mixed the two would mislead."""


def sweep_ancillas(program: Program, options: Sequence[CircuitOptions] = BOTH_ENCODINGS, name: str = "") -> Estimates:
    """Count a program under a rising budget of ancillas, to show the trade of qubits against gates and depth.

    Args:
        program: The instance and its layers.
        options: The ways to build the circuit. Each one's `ancillas` is the largest budget to try, and None sets no
            limit. The goal "balanced" stands for all three of "gates", "depth" and "t".
        name: The rows' label in tables.

    Returns:
        For each encoding and goal, up to six rows from the narrowest circuit to the best. Each row's options hold the
        budget that gives it, so they can be passed to `count` or `compile_program`. Options whose budget is below
        their narrowest circuit have no rows.
    """
    require_program(program)
    aims = [
        replace(each, optimize=goal)
        for each in options
        for goal in (EXTREMES if each.optimize == "balanced" else (each.optimize,))
    ]
    circuits = [lowered for aim in within_budget(program, aims) for lowered in _circuits(program, aim.options)]
    exact = sum(lowered.counts().gates for lowered in circuits) <= _MAX_MEASURED_GATES
    return Estimates(counted(lowered, name, measure_depth=exact) for lowered in circuits)


def _circuits(program: Program, options: CircuitOptions) -> Iterator[Lowered]:
    widest = lower(program, replace(options, ancillas=_UNLIMITED if options.ancillas is None else options.ancillas))
    most, steps = widest.qubits - widest.register_qubits, widest.phase.budgets()
    # The preparation and the mixer need their ancillas whatever the phase takes.
    plain = lower(program, replace(options, ancillas=None, optimize="gates"))
    least = max(steps[0], plain.preparation.ancillas, plain.mixer.ancillas)
    seen = set()
    for budget in _spread(budget for budget in (least, *steps, most) if least <= budget <= most):
        lowered = lower(program, replace(options, ancillas=budget))
        if (figures := (lowered.qubits, lowered.counts())) not in seen:
            seen.add(figures)
            yield lowered


def _spread(budgets: Iterable[int]) -> list[int]:
    """All of a few budgets, or else the two ends and some between them that are about evenly spaced in log."""
    ascending = sorted(set(budgets))
    if len(ascending) <= _MAX_BUDGETS:
        return ascending
    logs = np.log1p(ascending)
    return sorted(
        {ascending[np.abs(logs - wanted).argmin()] for wanted in np.linspace(logs[0], logs[-1], _MAX_BUDGETS)}
    )
