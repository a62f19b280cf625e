"""Solutions in a problem's own terms."""

from collections.abc import Sequence

from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.kind import NamedSolution
from qwoa_compile.problems.registry import kind_of


def describe(problem: Problem, solution: Sequence[int]) -> str:
    """Put a solution in the problem's own words and names.

    Args:
        problem: The problem that was solved.
        solution: Each variable's value, from 0.

    Returns:
        One line of plain text: the two sides of a cut, a tour, the clusters and so on.
    """
    return kind_of(problem.about.kind).describe(NamedSolution.of(problem, solution))
