"""Coordinates in which good parameters lie near 1 whatever the problem's size and units."""

from dataclasses import dataclass, replace

import numpy as np

from qwoa_compile.diagnostics.roughness import roughness
from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.statistics import standard_deviation

# The paper's analysis needs γ > 0, t > 0 and 0 < β < 1. Far out, the phases only scramble.
_RAMP_BOUNDS = ((0.01, 8.0), (0.01, 4.0), (0.001, 0.999))
_PENALTY_BOUNDS = (0.0, 20.0)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A point (γ, t, β, and perhaps the phase's penalty weights) is its coordinates times `units`.

    γ's unit is 1/√α₁, at which neighbouring solutions' phases differ by about a radian. t's is the mixer's default.
    """

    units: np.ndarray
    start: np.ndarray
    """The coordinates of the program's own parameters."""

    @classmethod
    def of(cls, program: Program, tune_penalty: bool, seed: int) -> "Coordinates":
        schedule = program.schedule
        point = [schedule.gamma, schedule.t, schedule.beta]
        if not all(isinstance(value, float) for value in point):
            raise InputError("Cannot tune with symbolic angles. Give numbers for `gamma`, `t` and `beta`.")
        units = [roughness(program.space, program.phase_terms, seed) ** -0.5, program.space.default_parameters.t, 1]
        if schedule.sigma_method == "given":
            units[0] *= schedule.sigma / (standard_deviation(program.space, program.phase_terms, seed).sigma or 1.0)
        if tune_penalty:
            defaults = program.problem.objective.penalty()
            if not defaults:
                raise InputError("This problem has no penalties to tune. Leave out `tune_penalty`.")
            point += program.penalty
            units += [abs(default) or max(map(abs, defaults)) or 1.0 for default in defaults]
        return cls(np.array(units), np.array(point) / units)

    @property
    def bounds(self) -> np.ndarray:
        """A row of (lowest, highest) for each coordinate, widened to hold the start."""
        bounds = np.array([*_RAMP_BOUNDS, *[_PENALTY_BOUNDS] * (len(self.units) - 3)])
        return np.stack([np.minimum(bounds[:, 0], self.start), np.maximum(bounds[:, 1], self.start)], axis=1)

    def point(self, coordinates: np.ndarray, digits: int) -> np.ndarray:
        """Rounded to significant `digits`, so that the last bits of a machine's arithmetic do not reach a circuit."""
        return np.array([float(f"{value:.{digits}g}") for value in coordinates * self.units])


def with_point(program: Program, point: np.ndarray, seed: int, exact_sigma: float | None = None) -> Program:
    """`program` with the parameters of `point`. σ follows the phase's penalty weights, unless the user fixed it."""
    gamma, t, beta, *weights = point.tolist()
    penalty = tuple(weights) or program.penalty
    schedule = replace(program.schedule, gamma=gamma, t=t, beta=beta, angles=None)
    if weights and schedule.sigma_method != "given":
        if exact_sigma is None:
            sigma, method = standard_deviation(program.space, program.problem.objective.phase_terms(penalty), seed)
        else:
            sigma, method = exact_sigma, "enumerated"
        schedule = replace(schedule, sigma=sigma, sigma_method=method)
    return replace(program, schedule=schedule, penalty=penalty)
