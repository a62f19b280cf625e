"""The figures of an estimate that take a simulation. Each is limited by work, so it is the same on any machine."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from qwoa_compile.ir.program import Program
from qwoa_compile.ir.spaces import Space
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Estimate

MAX_SOLUTIONS = 2**24
MAX_SIMULATION_WORK = 2**28
_MAX_TROTTER_WORK = 4 * 10**8
"""Solutions × partial swaps: a few seconds."""
_LOOSE_BOUND = 1.0
"""At this distance two states may overlap by only a quarter in probability."""

Origin = Literal["given", "exact walk", "trotter mixer"]


class OptimumProbability(NamedTuple):
    value: float
    origin: Origin


def is_quick_to_simulate(space: Space, p: int) -> bool:
    if space.size > MAX_SOLUTIONS:
        return False
    from qwoa_compile.simulation.engine import work

    return work(space, p) <= MAX_SIMULATION_WORK


def with_trotter_distances(rows: Sequence[Estimate], program: Program) -> list[Estimate]:
    """`program`'s rows, with the measured distance from the exact walk where the bound on it is loose."""
    distances: dict[CircuitOptions, float | None] = {}
    found = []
    for row in rows:
        if row.logical and (row.logical.mixer_error or 0) >= _LOOSE_BOUND:
            if (walk := walk_options(row.subject.options)) not in distances:
                distances[walk] = _trotter_distance(program, walk)
            row = replace(row, logical=replace(row.logical, trotter_distance=distances[walk]))
        found.append(row)
    return found


def walk_options(options: CircuitOptions) -> CircuitOptions:
    """The part of `options` on which the final state depends, rounding aside."""
    return CircuitOptions(mixer=options.mixer, trotter_steps=options.trotter_steps, trotter_order=options.trotter_order)


def simulated_probability(program: Program, options: CircuitOptions) -> OptimumProbability | None:
    """That a shot without errors shows a valid optimum, or None if that is not quick to find or there is none."""
    if program.schedule.is_symbolic or not is_quick_to_simulate(program.space, program.schedule.p):
        return None
    from qwoa_compile.simulation.exact import simulate
    from qwoa_compile.simulation.trotter import can_trotterise, trotter_state

    exact = simulate(program)
    if not exact.optimum_is_valid:
        return None
    if not can_trotterise(program, options, _MAX_TROTTER_WORK):
        return OptimumProbability(exact.probability_of_optimum, "exact walk")
    amplitudes = trotter_state(program, options)[exact.optimal]
    return OptimumProbability(min(1.0, float((abs(amplitudes) ** 2).sum())), "trotter mixer")


def _trotter_distance(program: Program, options: CircuitOptions) -> float | None:
    if program.schedule.is_symbolic or program.space.size > MAX_SOLUTIONS:
        return None
    from qwoa_compile.simulation.trotter import trotter_distance

    return trotter_distance(program, options, _MAX_TROTTER_WORK)
