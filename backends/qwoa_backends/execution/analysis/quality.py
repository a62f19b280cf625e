"""The order of solutions from worst to best, which the search and the comparisons share."""

from typing import NamedTuple

import numpy as np

from qwoa_backends.circuit.decoding import Samples, outcomes_of
from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.tallies import Tally

ROUNDING = 1e-12
"""Merits this close, relative to their size, differ by rounding alone."""


class Quality(NamedTuple):
    """An entry for each of some solutions."""

    violation: np.ndarray
    """0 for a valid solution. Otherwise how far its tallies are outside their bounds, each as a share of its range."""
    merit: np.ndarray
    """The objective of a valid solution and the score of any other, signed so that more is better."""


def quality_of(program: Program, solutions: np.ndarray) -> Quality:
    objective, violation = program.problem.objective, np.zeros(len(solutions))
    known: dict[Tally, np.ndarray] = {}
    for constraint in objective.constraints:
        counts, (low, high) = constraint.tally.evaluate(solutions, known), constraint.tally.bounds
        if constraint.low is not None:
            violation += np.maximum(0, constraint.low - counts) / max(1, high - low)
        if constraint.high is not None:
            violation += np.maximum(0, counts - constraint.high) / max(1, high - low)
    merit, invalid = np.empty(len(solutions)), violation > 0
    for chosen, terms in ((~invalid, objective.plain_terms()), (invalid, program.score_terms)):
        if chosen.any():
            merit[chosen] = objective.sign * evaluate(terms, solutions[chosen])
    return Quality(violation, merit)


def checked_outcomes(program: Program, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """As `outcomes_of`, for samples that a user has passed."""
    if not isinstance(samples, Samples):
        hint = "Pass its `.samples`." if hasattr(samples, "samples") else "`run()` and `circuit.decode` give them."
        raise InputError(f"Got {type(samples).__name__} where Samples are needed. {hint}")
    rows = [*(found.solution for found in samples.solutions), *(stray.values for stray in samples.undecodable)]
    if rows and all(len(row) == program.space.n for row in rows):
        values, weights = outcomes_of(program, samples)
        if program.space.contains(values[: len(samples.solutions)]).all():
            return values, weights
    raise InputError(f"The samples hold no shots of {program.space!r}. Give the program that they came from.")
