"""What a problem declares about itself, as the `KIND` of its module."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.drawing import Sketch
from qwoa_compile.problems.inputs.fields import Fields, Keys
from qwoa_compile.problems.inputs.graphs import Graph
from qwoa_compile.problems.inputs.labels import counting
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.pairs import Pairs
from qwoa_compile.problems.inputs.points import Points
from qwoa_compile.problems.inputs.reading import Reading


@dataclass(frozen=True)
class NamedSolution:
    """A solution with the problem's names for its variables and values, or their numbers if it has none."""

    problem: Problem
    values: Sequence[int]
    variable_names: Sequence[str]
    value_names: Sequence[str]

    @classmethod
    def of(cls, problem: Problem, solution: Sequence[int]) -> "NamedSolution":
        variables = problem.about.variable_names or counting(problem.space.n)
        values = problem.about.value_names or counting(problem.space.k)
        return cls(problem, solution, variables, values)

    def members(self, value: int) -> str:
        """The variables that hold `value`, as in {a, b}."""
        return (
            "{" + ", ".join(name for name, x in zip(self.variable_names, self.values, strict=True) if x == value) + "}"
        )

    def groups(self) -> str:
        """The variables that hold each value, as in {a, b} | {c}."""
        return " | ".join(map(self.members, range(self.problem.space.k)))

    def assignments(self, sign: str) -> str:
        """Each variable, then `sign`, then its value."""
        named = zip(self.variable_names, self.values, strict=True)
        return ", ".join(f"{name}{sign}{self.value_names[x]}" for name, x in named)


@dataclass(frozen=True, kw_only=True)
class ProblemKind:
    """A problem's JSON keys, its builders and its wording of a solution.

    There is a builder for each shape of data that can hold the problem, and every format of that shape then reads it.
    """

    keys: Keys = field(default_factory=Keys)
    from_json: Callable[[Fields, Reading], Problem] | None = None
    from_graph: Callable[[Graph, Reading], Problem] | None = None
    from_entries: Callable[[Pairs, Reading], Problem] | None = None
    """From the entries (i, j, value) of a sparse matrix."""
    from_matrix: Callable[[Matrix, Reading], Problem] | None = None
    from_points: Callable[[Points, Reading], Problem] | None = None
    uses_diagonal: bool = False
    """Whether its matrix has data on the diagonal, and not a placeholder."""
    matrices: int = 1
    """How many square matrices a table holds, one above another."""
    checks_sizes: bool = False
    """Whether its builders check any n and k that were given, as these need not be the space's own."""
    describe: Callable[[NamedSolution], str]
    facts: Callable[[NamedSolution], dict[str, Any]] | None = None
    """What results in JSON say about a solution, beside its description."""
    sketch: Callable[[NamedSolution], Sketch | None] | None = None
