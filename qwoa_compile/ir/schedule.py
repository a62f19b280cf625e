"""The angles of each layer."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.ir.spaces import Space
from qwoa_compile.limits import MAX_LAYERS, MAX_MAGNITUDE

Angle = Any
"""A float or a sympy expression, in radians."""


def is_symbolic(value: Angle) -> bool:
    return bool(getattr(value, "free_symbols", None))


def _checked(name: str, value: Angle) -> Angle:
    if is_symbolic(value):
        return value
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and abs(value) <= MAX_MAGNITUDE):
        raise InputError(f"{name} is {value!r}. Use a finite number.")
    return float(value)


@dataclass(frozen=True)
class Schedule:
    """γ_i rises linearly from βγ to γ while t_i falls from t to βt. One layer takes γ and t in full.

    `angles`, one (γ_i, t_i) a layer, replaces that ramp. Either way the phase divides γ_i by σ.
    """

    p: int
    gamma: Angle
    t: Angle
    beta: Angle
    sigma: float
    sigma_method: str = "given"
    angles: tuple[tuple[Angle, Angle], ...] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.p, bool) or not isinstance(self.p, Integral) or not 0 <= self.p <= MAX_LAYERS:
            raise InputError(f"Cannot take p={self.p!r} layers. Use 0 to {MAX_LAYERS:,}.")
        object.__setattr__(self, "p", int(self.p))
        for name in ("gamma", "t", "beta", "sigma"):
            object.__setattr__(self, name, _checked(name, getattr(self, name)))
        if is_symbolic(self.sigma) or self.sigma < 0:
            raise InputError(f"sigma is {self.sigma}. Use a positive number, or leave it out to have it computed.")
        if self.angles is not None:
            if len(self.angles) != self.p or any(len(pair) != 2 for pair in self.angles):
                raise InputError(f"{self.p} layers need {self.p} pairs of angles (gamma, t).")
            pairs = tuple((_checked("gamma", gamma), _checked("t", t)) for gamma, t in self.angles)
            object.__setattr__(self, "angles", pairs)

    @property
    def is_symbolic(self) -> bool:
        return any(is_symbolic(angle) for pair in self.layers() for angle in pair)

    def layers(self) -> list[tuple[Angle, Angle]]:
        """(γ_i, t_i) for each layer, before the division by σ."""
        if self.angles is not None:
            return list(self.angles)
        if self.p == 1:
            return [(self.gamma, self.t)]
        rises = [(1 - self.beta) * i / (self.p - 1) for i in range(self.p)]
        return [((self.beta + rise) * self.gamma, (1 - rise) * self.t) for rise in rises]


def default_parameters(space: Space) -> tuple[float, float, float]:
    """(γ, t, β) for a space's mixer, rounded from the optima the paper reports for that mixer.

    One move changes f by about σ/√n, so past the size of the paper's instance γ grows as √n.
    """
    if space.permutations:
        size, gamma, t, beta = 9, 1.25, 1.1 / space.n, 0.4
    elif space.k <= 2:
        size, gamma, t, beta = 18, 2.4, 0.45, 0.3
    else:
        size, gamma, t, beta = 12, 1.5, 0.7 / space.k, 0.3
    return round(gamma * max(1, space.n / size) ** 0.5, 6), round(t, 6), beta
