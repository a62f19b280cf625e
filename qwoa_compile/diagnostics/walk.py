"""The first condition: the walk from any solution gives those h moves away the phase −h·φ, with 0 < φ < π."""

from collections.abc import Sequence
from dataclasses import dataclass

from qwoa_compile.ir.spaces import Space


@dataclass(frozen=True)
class WalkCondition:
    """Whether a program's walks give the solutions h moves away the phase −h·φ, with 0 < φ < π.

    Attributes:
        t: The program's longest walk.
        max_t: The condition holds for 0 < t < max_t.
        max_t_method: How `max_t` was found: "exact", "computed" or "extrapolated".
        phase_per_move: φ at `t`, or None where the condition fails.
        holds: Whether every layer meets the condition.
    """

    t: float
    max_t: float
    max_t_method: str
    phase_per_move: float | None
    holds: bool


def walk_condition(space: Space, times: Sequence[float]) -> WalkCondition:
    """The condition for every walk time in `times`. A time of 0 is no walk, and so does no harm."""
    t, limit = max(times, key=abs), space.walk_limit()
    holds = space.diameter > 0 and min(times) >= 0 and 0 < t < limit.t
    return WalkCondition(t, limit.t, limit.method, space.phase_per_move(t) if holds else None, holds)
