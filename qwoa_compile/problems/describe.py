"""Solutions in a problem's own terms."""

from collections.abc import Sequence
from typing import Any

from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.kind import NamedSolution
from qwoa_compile.problems.models.results import model_values, wording
from qwoa_compile.problems.registry import kind_of


def describe(problem: Problem, solution: Sequence[int]) -> str:
    """Put a solution in the problem's own words and names.

    Args:
        problem: The problem that was solved.
        solution: Each variable's value, from 0.

    Returns:
        One line of plain text: the two sides of a cut, a tour, the clusters and so on.
    """
    if (values := model_values(problem, solution)) is not None:
        return wording(values)
    return kind_of(problem.about.kind).describe(NamedSolution.of(problem, solution))


def named_values(problem: Problem, solution: Sequence[int]) -> dict[str, Any]:
    """Give a solution by name.

    Args:
        problem: The problem that was solved.
        solution: Each variable's value, from 0, as in the results of `simulate` and `run_locally`.

    Returns:
        For a problem from an LP, MPS or dimod model, the number that each of the model's own variables takes, fixed
        ones and slacks included. For any other, each variable's value, by its name where the values have names.
    """
    problem.space.check(solution)
    if (values := model_values(problem, solution)) is not None:
        return dict(values)
    names, value_names = NamedSolution.of(problem, solution).variable_names, problem.about.value_names
    return {name: value_names[x] if value_names else int(x) for name, x in zip(names, solution, strict=True)}


def solution_facts(problem: Problem, solution: Sequence[int]) -> dict[str, Any]:
    """What results in JSON say about a solution. For a model, "solution" is in its own variables and values."""
    if (values := model_values(problem, solution)) is not None:
        own = {"solution": list(values.values()), "values": values, "solution_in_space": list(map(int, solution))}
        return own | {"description": wording(values)}
    kind, named = kind_of(problem.about.kind), NamedSolution.of(problem, solution)
    return {"description": kind.describe(named)} | (kind.facts(named) if kind.facts else {})
