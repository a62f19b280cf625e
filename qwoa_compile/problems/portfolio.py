"""Mean–variance portfolios of a fixed number of assets."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Subsets
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems.inputs.arrays import numbers
from qwoa_compile.problems.inputs.fields import Fields, Keys, names_in
from qwoa_compile.problems.inputs.labels import as_names, by_label, labels_of, shared_labels
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import ProblemKind

_DEFAULT_RISK = 0.5
# Mirrored entries may differ by this share of the largest, as when they were rounded apart.
_ASYMMETRY = 1e-6


def portfolio(
    returns: Any, covariance: Any, choose: int, *, risk: float = _DEFAULT_RISK, names: Sequence[str] | None = None
) -> Problem:
    """Minimise f(x) = q · xᵀΣx − μᵀx over the sets of `choose` assets, where x_i is 1 if asset i is held.

    The walk swaps a held asset for another, so the size needs no penalty.

    Args:
        returns: The expected returns μ: a list, or a dict or a pandas Series, matched by label.
        covariance: Σ, a symmetric matrix or a DataFrame.
        choose: How many assets to hold.
        risk: q, the cost of a unit of variance.
        names: The assets' names, in place of their labels.

    Returns:
        A problem on `Subsets(n, choose)`.
    """
    labels = shared_labels(names, labels_of(returns), labels_of(covariance), labels_of(covariance, 1))
    means = numbers(by_label(returns, "returns", labels), "returns", (None,))
    space = Subsets(len(means), choose)
    matrix = numbers(by_label(covariance, "covariance", labels, labels), "covariance", (space.n, space.n))
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > _ASYMMETRY * np.abs(matrix).max())[:1]:
        raise InputError(
            f"covariance[{i}, {j}] is {matrix[i, j]:g}, but its mirror is {matrix[j, i]:g}. Make them equal."
        )
    costs, upper = numbers(risk, "risk", ()) * matrix, np.triu_indices(space.n, 1)
    pairs = Table(np.column_stack(upper), (costs + costs.T)[upper], [[0, 0], [0, 1]])
    objective = Objective("min", (Term((Table.each(costs.diagonal() - means, [0, 1]), pairs)),))
    return Problem(space, objective, About("portfolio", as_names(names, labels)))


def _from_json(fields: Fields, reading: Reading) -> Problem:
    if "risk" not in fields:
        reading.note(f'A unit of variance costs {_DEFAULT_RISK}. The key "risk" changes that.')
    risk = fields.get("risk", _DEFAULT_RISK)
    return portfolio(fields["returns"], fields["covariance"], fields["choose"], risk=risk, names=names_in(fields))


KIND = ProblemKind(
    keys=Keys(
        {
            "returns": ("expected_returns", "mu", "means"),
            "covariance": ("covariances", "sigma", "cov"),
            "choose": ("budget", "cardinality"),
        },
        {"risk": ("risk_factor", "risk_aversion", "q")},
    ),
    from_json=_from_json,
    describe=lambda solution: solution.members(1),
)
