"""The logical cost in Clifford+T gates."""

import math
from dataclasses import dataclass

from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.counts import Counts

DEFAULT_SYNTHESIS_ERROR = 1e-3


@dataclass(frozen=True)
class FaultTolerantCost:
    synthesis_error: float
    toffoli_gates: int
    fixed_t_gates: int
    """Those in the Toffoli gates, and every other turn by π/4."""
    rotations: int
    t_gates_per_rotation: int
    t_gates: int


def fault_tolerant_cost(counts: Counts, synthesis_error: float = DEFAULT_SYNTHESIS_ERROR) -> FaultTolerantCost:
    """Each of the R rotations gets an equal share of the error, and takes ⌈3 log₂(R / error)⌉ T gates.

    That is the leading term of the typical ancilla-free synthesis (Ross and Selinger, arXiv 1403.2975).
    """
    check_synthesis_error(synthesis_error)
    each = math.ceil(3 * (math.log2(counts.rotations) - math.log2(synthesis_error))) if counts.rotations else 0
    t_gates = counts.t_gates + counts.rotations * each
    return FaultTolerantCost(synthesis_error, counts.toffoli, counts.t_gates, counts.rotations, each, t_gates)


def check_synthesis_error(error: float) -> None:
    if not 0 < error < 1:
        raise InputError(f"The synthesis error is {error}. Use a number between 0 and 1, such as 0.001.")
