"""What the passes are asked to do."""

from dataclasses import dataclass

from qwoa_backends.compiler.passes.costs import Aim
from qwoa_compile.errors import InputError

_EFFORTS = (1, 8)
"""The work that levels 1 and 2 may do."""


def efforts(level: int) -> tuple[int, ...]:
    """The effort of each search that an optimisation level runs."""
    if level not in (0, 1, 2):
        raise InputError(f"There is no optimisation level {level}. Use `level=0`, 1 or 2.")
    return _EFFORTS[: int(level)]


@dataclass(frozen=True)
class Settings:
    native_zz: bool
    """Whether a ZZ rotation of any angle is one gate."""
    goal: Aim
    effort: int
    seed: int
    stays_encoded: bool
    """Whether a block need only be right on encoded solutions. If not, its whole unitary must be kept."""
    keeps_t_gates: bool = False
    """Whether to do without pytket's clean-up, which merges T gates into arbitrary rotations."""
