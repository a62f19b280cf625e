"""Solutions as dots and lines, for the problems where a picture helps."""

from collections.abc import Sequence

from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.drawing import Sketch
from qwoa_compile.problems.kind import NamedSolution
from qwoa_compile.problems.registry import kind_of

__all__ = ["Sketch", "sketch"]


def sketch(problem: Problem, solution: Sequence[int]) -> Sketch | None:
    """A drawing of one solution, or None if this kind or size of problem has none."""
    draw = kind_of(problem.about.kind).sketch
    return None if draw is None else draw(NamedSolution.of(problem, solution))
