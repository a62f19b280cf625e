"""The logical cost in Clifford+T gates."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.counts import Counts
from qwoa_estimates.scalars import python_number

DEFAULT_SYNTHESIS_ERROR = 1e-3


@dataclass(frozen=True, repr=False)
class FaultTolerantCost(Displayed):
    """A circuit's cost in Clifford+T gates.

    Attributes:
        synthesis_error: The error that all rotations share.
        toffoli_gates: Toffoli gates, with or without a relative phase.
        fixed_t_gates: The T gates in those, and every other turn by π/4.
        rotations: Rotations by any other angle, which must be synthesised.
        t_gates_per_rotation: The estimate for each.
        t_gates: The estimate for the whole circuit.
    """

    synthesis_error: float
    toffoli_gates: int
    fixed_t_gates: int
    rotations: int
    t_gates_per_rotation: int
    t_gates: int

    def _summary(self) -> Mapping[str, Any]:
        return asdict(self)


def fault_tolerant_cost(counts: Counts, synthesis_error: float = DEFAULT_SYNTHESIS_ERROR) -> FaultTolerantCost:
    """Estimate the T gates of a circuit, once its rotations are synthesised.

    Errors add, so each of the R rotations gets ε = error / R. Ancilla-free synthesis typically takes 3 log₂(1/ε) T
    gates to leading order, so each is charged ⌈3 log₂(R / error)⌉.

    Args:
        counts: The circuit's gates in whole numbers, such as `count(program).logical.total`.
        synthesis_error: The error of the whole circuit, between 0 and 1.

    Returns:
        The T gates in all, and the parts that make them up.

    References:
        Ross and Selinger, arXiv 1403.2975.
    """
    synthesis_error = python_number(synthesis_error)
    check_synthesis_error(synthesis_error)
    each = math.ceil(3 * (math.log2(counts.rotations) - math.log2(synthesis_error))) if counts.rotations else 0
    t_gates = counts.t_gates + counts.rotations * each
    return FaultTolerantCost(synthesis_error, counts.toffoli, counts.t_gates, counts.rotations, each, t_gates)


def check_synthesis_error(error: float) -> None:
    if not 0 < error < 1:
        raise InputError(f"The synthesis error is {error}. Use a number between 0 and 1, such as 0.001.")
