"""A problem, and the program that runs the algorithm on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Objective, Term, evaluate
from qwoa_compile.ir.schedule import Angle, Schedule, default_parameters
from qwoa_compile.ir.spaces import Space
from qwoa_compile.ir.statistics import standard_deviation
from qwoa_compile.ir.tallies import Tally
from qwoa_compile.limits import MAX_MAGNITUDE

DEFAULT_LAYERS = 10


@dataclass(frozen=True)
class About:
    """What a front end keeps to show results in the problem's own terms. It never affects a circuit."""

    kind: str = "custom"
    variable_names: tuple[str, ...] | None = None
    value_names: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    """Assumptions and roundings made on the way in."""
    infeasible: str | None = None
    """Why no solution is valid, where that is plain."""
    points: tuple[tuple[float, ...], ...] | None = None
    """Coordinates to draw."""


@dataclass(frozen=True)
class Problem:
    """A space of solutions and an objective on it."""

    space: Space
    objective: Objective
    about: About = field(default_factory=About)

    def __post_init__(self) -> None:
        n, k = self.space.n, self.space.k
        parts: list[Term | Tally] = [*self.objective.terms, *self.objective.tallies]
        for part in parts:
            for table in part.tables:
                if table.values.shape != (k,) * table.arity:
                    raise InputError(f"A table has shape {table.values.shape}. Give {k} values along each axis.")
                if table.variables.size and not 0 <= table.variables.min() <= table.variables.max() < n:
                    raise InputError(f"A table uses a variable that does not exist. Use 0 to {n - 1}.")
                if float(np.abs(table.weights).max(initial=0)) * float(np.abs(table.values).max()) > MAX_MAGNITUDE:
                    raise InputError(f"The objective holds numbers past {MAX_MAGNITUDE:g}. Use larger units.")
        for names, count in ((self.about.variable_names, n), (self.about.value_names, k)):
            if names is not None and len(names) != count:
                raise InputError(f"Got {len(names)} names where {count} are needed.")

    def value(self, solution: Sequence[int]) -> float:
        """The objective of one solution, without penalties."""
        self.space.check(solution)
        return float(evaluate(self.objective.plain_terms(), np.array([solution], dtype=np.int64))[0])

    def is_valid(self, solution: Sequence[int]) -> bool:
        """Whether one solution meets every constraint."""
        self.space.check(solution)
        return bool(self.objective.valid(np.array([solution], dtype=np.int64))[0])


@dataclass(frozen=True)
class Program:
    """Π_i exp(−i t_i A) · exp(∓i γ_i f / σ) on the equal superposition, with − when maximising.

    A is the mixing graph's adjacency matrix and f the objective under `penalty`. Results are ranked under
    `score_penalty`.
    """

    problem: Problem
    schedule: Schedule
    penalty: tuple[float, ...] = ()
    score_penalty: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for name in ("penalty", "score_penalty"):
            object.__setattr__(self, name, self.problem.objective.penalty(getattr(self, name)))

    @property
    def space(self) -> Space:
        return self.problem.space

    @cached_property
    def phase_terms(self) -> tuple[Term, ...]:
        return self.problem.objective.phase_terms(self.penalty)

    @cached_property
    def score_terms(self) -> tuple[Term, ...]:
        return self.problem.objective.score_terms(self.score_penalty)

    def layers(self) -> list[tuple[Angle, Angle]]:
        """(a, t) for each layer, which applies exp(−i a f) and then exp(−i t A). A constant f has a = 0."""
        sigma = self.schedule.sigma
        scale = self.problem.objective.sign / sigma if sigma else 0.0
        return [(scale * gamma, t) for gamma, t in self.schedule.layers()]

    def require_numbers(self, job: str) -> None:
        """Refuse to do `job` with symbolic angles."""
        if self.schedule.is_symbolic:
            raise InputError(f"Cannot {job} with symbolic angles. Give numbers for gamma, t and beta.")


def make_program(
    problem: Problem,
    p: int | None = None,
    *,
    gamma: Angle | None = None,
    t: Angle | None = None,
    beta: Angle | None = None,
    angles: Sequence[tuple[Angle, Angle]] | None = None,
    sigma: float | None = None,
    penalty: Sequence[float] | None = None,
    score_penalty: Sequence[float] | None = None,
    seed: int = 0,
) -> Program:
    """A program of `p` layers (default 10, or one for each of `angles`), with defaults for whatever is left out.

    Angles may be sympy symbols. σ is that of the objective in the phase; `seed` matters only where it is sampled.
    """
    if p is None:
        p = DEFAULT_LAYERS if angles is None else len(angles)
    objective = problem.objective
    in_phase, in_score = objective.penalty(penalty), objective.penalty(score_penalty)
    if sigma is None:
        sigma, method = standard_deviation(problem.space, objective.phase_terms(in_phase), seed)
    elif sigma == 0:
        raise InputError("sigma is 0. Use a positive number, or leave it out to have it computed.")
    else:
        method = "given"
    given = zip((gamma, t, beta), default_parameters(problem.space), strict=True)
    gamma, t, beta = (default if value is None else value for value, default in given)
    schedule = Schedule(p, gamma, t, beta, sigma, method, None if angles is None else tuple(angles))
    return Program(problem, schedule, in_phase, in_score)
