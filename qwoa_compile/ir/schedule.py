"""The angles of each layer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import instance, pairs, real_number, set_fields, whole_number
from qwoa_compile.limits import MAX_LAYERS, MAX_MAGNITUDE

Angle = Any
"""A float or a sympy expression, in radians."""


class Angles(NamedTuple):
    """A layer's γ_i, before the division by σ, and its walk time t_i."""

    gamma: Angle
    t: Angle


def is_symbolic(value: Angle) -> bool:
    """Whether an angle holds a sympy symbol."""
    return bool(getattr(value, "free_symbols", None))


def checked_angle(name: str, value: Angle) -> Angle:
    """A symbolic angle as it is, and any other as a float."""
    if is_symbolic(value):
        return value
    number = real_number(name, value)
    if abs(number) > MAX_MAGNITUDE:
        raise InputError(f"{name} is {number!r}. Use a finite number, up to {MAX_MAGNITUDE:g}.")
    return number


def checked_angles(angles: Iterable[tuple[Angle, Angle]]) -> tuple[Angles, ...]:
    """Pairs (γ_i, t_i), from a list or an array of two columns."""
    given = pairs("`angles`", angles, "(gamma, t)")
    return tuple(Angles(checked_angle("A layer's gamma", gamma), checked_angle("A layer's t", t)) for gamma, t in given)


@dataclass(frozen=True, init=False)
class Schedule:
    """The angles of p layers: γ_i rises linearly from βγ to γ while t_i falls from t to βt.

    One layer takes γ and t in full. Any angle may be a sympy expression.

    Args:
        p: The number of layers.
        gamma: γ, the strength of the last layer's phase, in radians for each σ of the objective.
        t: The time of the first layer's walk.
        beta: β, the ratio of the low end of each ramp to its high end.
        sigma: σ, by which the phase divides γ_i. It is 0 for a constant objective, which then gets no phase.
        sigma_method: Where σ came from: "given", "closed form", "enumerated" or "sampled".
        angles: A pair (γ_i, t_i) for each layer, to replace the ramps.
    """

    p: int
    gamma: Angle
    t: Angle
    beta: Angle
    sigma: float
    sigma_method: str
    angles: tuple[Angles, ...] | None

    def __init__(
        self,
        p: int,
        gamma: Angle,
        t: Angle,
        beta: Angle,
        sigma: float,
        sigma_method: str = "given",
        angles: Iterable[tuple[Angle, Angle]] | None = None,
    ) -> None:
        set_fields(
            self,
            p=whole_number("The number of layers, `p`,", p, least=0),
            gamma=checked_angle("`gamma`", gamma),
            t=checked_angle("`t`", t),
            beta=checked_angle("`beta`", beta),
            sigma=checked_angle("`sigma`", sigma),
            sigma_method=instance("`sigma_method`", sigma_method, str),
            angles=None if angles is None else checked_angles(angles),
        )
        if self.p > MAX_LAYERS:
            raise InputError(f"Cannot take {self.p:,} layers. `p` takes 0 to {MAX_LAYERS:,}.")
        if is_symbolic(self.sigma) or self.sigma < 0:
            raise InputError(f"`sigma` is {self.sigma}. Use a positive number, or leave it out to have it computed.")
        if self.angles is not None and len(self.angles) != self.p:
            raise InputError(f"{self.p} layers need {self.p} pairs of angles (gamma, t).")

    @property
    def is_symbolic(self) -> bool:
        """Whether any layer's angle holds a sympy symbol."""
        return any(is_symbolic(angle) for pair in self.layers() for angle in pair)

    def layers(self) -> list[Angles]:
        """(γ_i, t_i) for each layer, before the division by σ."""
        if self.angles is not None:
            return list(self.angles)
        if self.p == 1:
            return [Angles(self.gamma, self.t)]
        rises = [(1 - self.beta) * i / (self.p - 1) for i in range(self.p)]
        return [Angles((self.beta + rise) * self.gamma, (1 - rise) * self.t) for rise in rises]
