"""Ising models."""

from collections.abc import Sequence
from typing import Any

from qwoa_compile.ir.objective import Sense
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems import quadratic_models as models
from qwoa_compile.problems.inputs.matrices import Matrix
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import ProblemKind


def ising(h: Any, j: Any, *, offset: float = 0, sense: Sense = "min", names: Sequence[str] | None = None) -> Problem:
    """Optimise f(x) = h·s + sᵀJs + offset over spins s = 2x − 1, so that the value 0 is the spin −1.

    Args:
        h: The fields, as a list, or as a dict or a pandas Series, matched by label. With None they are J's diagonal,
            which is otherwise a constant.
        j: J, as a square matrix (dense, sparse or a DataFrame), a dict {(i, j): J} or rows (i, j, J), in which both
            triangles count, or as a weighted graph. Three rows that each name two different spins are entries, unless
            they are a NumPy array or make a symmetric or triangular matrix. A dict, or rows, may also hold terms of
            any order, as in {(0, 1, 2): J}.
        offset: A constant.
        sense: "min" or "max".
        names: The spins' names, in place of their labels.

    Returns:
        A problem on n bits. `about.notes` lists what was assumed.
    """
    reading = Reading()
    return reading.finish(models.of_terms(h, j, "j", reading, spins=True, offset=offset, sense=sense, names=names))


def _from_matrix(matrix: Matrix, reading: Reading) -> Problem:
    entries = models.entries_in(matrix, reading)
    if entries.loops().any():
        reading.note("The diagonal is read as the fields h.")
    return models.of_entries(entries, spins=True)


KIND = ProblemKind(
    keys=models.KEYS,
    from_json=lambda fields, reading: models.of_json(fields, reading, spins=True),
    from_entries=lambda entries, reading: models.of_entries(entries, spins=True),
    from_matrix=_from_matrix,
    uses_diagonal=True,
    describe=lambda solution: f"spins up: {solution.members(1)}",
)
