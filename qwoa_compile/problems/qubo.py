"""Quadratic unconstrained binary optimisation."""

from collections.abc import Sequence
from typing import Any

from qwoa_compile.ir.objective import Sense
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems import quadratic_models as models
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import ProblemKind


def qubo(matrix: Any, *, offset: float = 0, sense: Sense = "min", names: Sequence[str] | None = None) -> Problem:
    """Optimise f(x) = xᵀQx + offset over bits x.

    Args:
        matrix: Q, as a square matrix (dense, sparse or a DataFrame), a dict {(i, j): q} or rows (i, j, q), where i
            and j are numbers or names. Both triangles count, so it need not be symmetric. A dict may also hold
            terms of any order, as in {(0, 1, 2): q}, which adds q · x_0 · x_1 · x_2.
        offset: A constant.
        sense: "min" or "max".
        names: The variables' names, in place of their labels.

    Returns:
        A problem on n bits. `about.notes` lists what was assumed.
    """
    reading = Reading()
    problem = models.of_terms(None, matrix, "matrix", reading, spins=False, offset=offset, sense=sense, names=names)
    return reading.finish(problem)


KIND = ProblemKind(
    keys=models.KEYS,
    from_json=lambda fields, reading: models.of_json(fields, reading, spins=False),
    from_entries=lambda entries, reading: models.of_entries(entries, spins=False),
    from_matrix=lambda matrix, reading: models.of_entries(models.entries_in(matrix, reading), spins=False),
    uses_diagonal=True,
    describe=lambda solution: f"ones: {solution.members(1)}",
)
