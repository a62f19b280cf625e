"""What a verification found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qwoa_compile.display import Displayed

TOLERANCE = 1e-6
STAGES = ("preparation", "phase", "mixer")
MAX_DISTANCE = 2.0
"""No two states are further apart. It stands for a fault that is not a distance, such as an illegal gate."""


@dataclass(frozen=True, repr=False)
class Verification(Displayed):
    """What `verify` found, and how.

    Attributes:
        ok: Whether the circuit passed. For an edited one, that means that it does what its Cirq circuit does.
        method: "whole state" or "block by block", or the check that failed before those: "file", "legality",
            "measurements", "registers" or "gate by gate".
        error: The distance ‖found − e^{iφ}·wanted‖ between state vectors, at the best φ. With a Trotter mixer the
            wanted state is that product of swaps. On the lcu mixer's whole state it includes the mixer's own error,
            and likewise that of any rounded data.
        tolerance: The largest `error` that passes.
        covered: The stages that were shown to be the program's.
        not_covered: The others: those that were edited, or have a block that spreads a state too widely to simulate.
            It includes "custom" if that is true of a user's own gate.
        detail: What was checked, or what is wrong and where.
        edits: How the circuit differs from the program's own, a sentence each.
        conclusive: False if it did not pass only because it could not be checked, so it may yet be right.
    """

    ok: bool
    method: str
    error: float
    tolerance: float = TOLERANCE
    covered: tuple[str, ...] = ()
    not_covered: tuple[str, ...] = STAGES
    detail: str = ""
    edits: tuple[str, ...] = ()
    conclusive: bool = True

    @property
    def is_algorithm(self) -> bool:
        """Whether the circuit passed, is unedited, and had every stage checked against a program."""
        return self.ok and not self.edits and not self.not_covered

    def _summary(self) -> Mapping[str, Any]:
        always = {name: getattr(self, name) for name in ("ok", "is_algorithm", "method", "error")}
        return always if self.is_algorithm else always | {"not_covered": self.not_covered, "detail": self.detail}


def failure(method: str, detail: str, error: float = MAX_DISTANCE) -> Verification:
    return Verification(False, method, error, detail=detail)


def undecided(method: str, detail: str) -> Verification:
    return Verification(False, method, MAX_DISTANCE, detail=detail, conclusive=False)
