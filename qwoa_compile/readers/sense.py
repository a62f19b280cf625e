"""Turning a problem's sense round."""

from dataclasses import replace

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.models.record import record_of
from qwoa_compile.readers.options import Sense


def with_sense(problem: Problem, sense: Sense | None) -> Problem:
    objective = problem.objective
    if sense is None or sense == objective.sense:
        return problem
    if objective.weights:
        raise InputError(
            f"This problem's penalties are built for the sense {objective.sense}, and under {sense} they would reward "
            "invalid solutions. Leave the sense as it is, or write a custom problem."
        )
    if (record := record_of(problem)) is not None and record.slacks:
        raise InputError(
            f"This model's slacks were removed for the sense {objective.sense}. Read its own file instead."
        )
    return replace(problem, objective=replace(objective, sense=sense))
