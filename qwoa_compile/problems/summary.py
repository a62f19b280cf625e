"""The facts about a problem or a program, and about one of its solutions, as plain JSON values."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.program import Problem, Program
from qwoa_compile.ir.schedule import is_symbolic
from qwoa_compile.problems.describe import describe


def summarise(subject: Problem | Program) -> dict[str, Any]:
    problem = subject.problem if isinstance(subject, Program) else subject
    space, objective, about = problem.space, problem.objective, problem.about
    digits = math.log10(space.size)
    penalty = subject.penalty if isinstance(subject, Program) else objective.penalty()
    facts = {
        "problem": about.kind,
        "space": space.kind,
        "n": space.n,
        "k": space.k,
        "sense": objective.sense,
        "solutions": f"{space.size:,}" if digits < 15 else f"about 10^{digits:.0f}",
        "terms": sum(len(table.weights) for term in objective.plain_terms() for table in term.tables),
        "constraints": len(objective.constraints),
        "penalty": {weight.name: value for weight, value in zip(objective.weights, penalty, strict=True)},
        "names": about.variable_names,
        "value_names": about.value_names,
        "infeasible": about.infeasible,
        "notes": about.notes,
    }
    if isinstance(subject, Program):
        for name in ("p", "sigma") if subject.schedule.angles else ("p", "gamma", "t", "beta", "sigma"):
            value = getattr(subject.schedule, name)
            facts[name] = str(value) if is_symbolic(value) else value
    return facts


def assess(subject: Problem | Program, solution: Sequence[int]) -> dict[str, Any]:
    """`objective` has no penalties, and `score` has those that results are ranked by."""
    problem = subject.problem if isinstance(subject, Program) else subject
    objective, value, rows = problem.objective, problem.value(solution), np.array([solution])
    terms = subject.score_terms if isinstance(subject, Program) else objective.score_terms(objective.penalty())
    broken = [rule.name for rule in objective.constraints if not rule.holds(rule.tally.evaluate(rows, {}))[0]]
    return {
        "solution": describe(problem, solution),
        "objective": value,
        "score": float(evaluate(terms, rows)[0]),
        "valid": not broken,
        "broken": broken,
    }
