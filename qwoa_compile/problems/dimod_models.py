"""Models from D-Wave's dimod, which is needed only to make them."""

from typing import Any

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Sense
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.inputs.arrays import names_of, numbers
from qwoa_compile.problems.quadratic_models import quadratic_model


def from_dimod(model: Any, *, sense: Sense = "min") -> Problem:
    """Take a dimod model, whose energy becomes the objective: f(v) = offset + Σ a_i · v_i + Σ b_ij · v_i · v_j.

    Args:
        model: A BinaryQuadraticModel, or a quadratic model without constraints whose variables are all bits or spins.
        sense: "min" or "max".

    Returns:
        A QUBO or an Ising model, with the variables in the model's order. The value 0 is the spin −1.
    """
    if getattr(model, "constraints", None):
        raise InputError(
            f"The model has constraints ({len(model.constraints)}), so it is not a QUBO. Move them into the objective "
            "as penalties, or write them as a custom problem's linear constraints."
        )
    objective = getattr(model, "objective", model)
    if not all(hasattr(objective, name) for name in ("iter_linear", "iter_quadratic", "offset")):
        raise InputError(f"Cannot take a {type(model).__name__}. Give a dimod BinaryQuadraticModel.")
    index = {variable: place for place, variable in enumerate(model.variables)}
    spins = {_is_spin(model, variable) for variable in index}
    if len(spins) > 1:
        raise InputError("The model mixes bits and spins. Convert it to one kind with spin_to_binary.")
    linear = np.zeros(len(index))
    for variable, bias in objective.iter_linear():
        linear[index[variable]] = bias
    couplings = np.array([(index[u], index[v], bias) for u, v, bias in objective.iter_quadratic()]).reshape(-1, 3)
    return quadratic_model(
        numbers(linear, "linear", (None,)),
        couplings[:, :2],
        numbers(couplings[:, 2], "quadratic", (None,)),
        objective.offset,
        sense,
        None if list(index) == list(range(len(index))) else names_of(index),
        spins=True in spins,
    )


def _is_spin(model: Any, variable: Any) -> bool:
    kind = model.vartype.name if hasattr(model.vartype, "name") else model.vartype(variable).name
    if kind == "SPIN" or not hasattr(model, "lower_bound"):
        return bool(kind == "SPIN")
    low, high = model.lower_bound(variable), model.upper_bound(variable)
    if kind != "REAL" and (low, high) == (0, 1):
        return False
    raise InputError(
        f"The variable {variable!s:.40} is {kind.lower()}, from {low:g} to {high:g}, so the model is not a QUBO. "
        "Make it a free binary variable, or write a custom problem."
    )
