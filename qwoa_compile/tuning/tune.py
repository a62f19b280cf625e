"""Tuning a program's parameters on its exact state, or on those of smaller instances."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Program, make_program
from qwoa_compile.ir.spaces import Integers, Permutations, Space
from qwoa_compile.progress import Progress, silent
from qwoa_compile.simulation.engine import work
from qwoa_compile.tuning.coordinates import Coordinates, with_point
from qwoa_compile.tuning.gradient import Merit, checked_share
from qwoa_compile.tuning.search import QUICK, THOROUGH, Effort, search
from qwoa_compile.tuning.subinstances import sub_instance

Method = Literal["auto", "exact", "transfer"]

# In the units of `work`, for one simulation. Exact tuning then takes a few minutes at most, and transfer under one.
_MAX_EXACT_WORK = 2**28
_MAX_SUB_INSTANCE_WORK = 6 * 10**6
_SUB_INSTANCES = 6


@dataclass(frozen=True)
class Tuning:
    """A tuned program. The figures are of the score, and are None where the instance was not simulated."""

    program: Program
    method: str
    """"exact" or "transfer"."""
    expectation: float | None = None
    start_expectation: float | None = None
    cvar: float | None = None
    sub_instance_size: int | None = None


def tune(
    program: Program,
    *,
    cvar: float | None = None,
    tune_penalty: bool = False,
    method: Method = "auto",
    sub_instance_size: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Tuning:
    """Find the γ, t and β with the best expected score, searching around and beyond the program's own.

    `cvar`, a share such as 0.1, optimises the mean of that best share of measurements instead. `tune_penalty` also
    tunes the phase's penalty weights, while the score's stay fixed. The method "transfer" tunes on random
    sub-instances of `sub_instance_size` variables, and "auto" takes it for instances too large to simulate often.
    """
    share = checked_share(cvar)
    if method not in get_args(Method):
        raise InputError(f"The tuning method is {method!r}. Use auto, exact or transfer.")
    space, p = program.space, program.schedule.p
    if not p:
        raise InputError("A program of 0 layers has nothing to tune. Use -p 1 or more.")
    if sub_instance_size is not None and (method == "exact" or not 1 <= sub_instance_size <= space.n):
        raise InputError(f"Sub-instances are for the transfer method, and take 1 to {space.n} variables.")
    if method == "transfer" or sub_instance_size or (method == "auto" and work(space, p) > _MAX_EXACT_WORK):
        size = sub_instance_size or _affordable_size(space, p)
        tuned = _transfer(program, share, tune_penalty, size, seed, progress)
        return Tuning(tuned, "transfer", sub_instance_size=size)
    return tune_exactly(program, THOROUGH, cvar, tune_penalty, seed, progress)


def tune_exactly(
    program: Program, effort: Effort, cvar: float | None, tune_penalty: bool, seed: int, progress: Progress
) -> Tuning:
    frame = Coordinates.of(program, tune_penalty, seed)
    merit = Merit(program, checked_share(cvar), tune_penalty)
    point = frame.point(search([(merit, frame.units)], frame, effort, progress), effort.digits)
    before, after = (merit.expectation(at) for at in (frame.start * frame.units, point))
    tuned = with_point(program, point, seed, merit.sigma(point))
    return Tuning(tuned, "exact", after, before, merit.score(merit(point)) if cvar else None)


def _affordable_size(space: Space, p: int) -> int:
    def affordable(n: int) -> bool:
        return work(Permutations(n) if space.permutations else Integers(n, space.k), p) <= _MAX_SUB_INSTANCE_WORK

    return max(filter(affordable, range(1, min(space.n, 32) + 1)), default=1)


def _transfer(program: Program, cvar: float, tune_penalty: bool, size: int, seed: int, progress: Progress) -> Program:
    """Sub-instances share their coordinates with the whole, not their parameters: γ grows as √n for like structure."""
    frame, rng = Coordinates.of(program, tune_penalty, seed), np.random.default_rng(seed)
    instances = []
    for _ in range(_SUB_INSTANCES):
        problem = sub_instance(program.problem, size, rng)
        small = make_program(problem, program.schedule.p, penalty=program.penalty, score_penalty=program.score_penalty)
        instances.append((Merit(small, cvar, tune_penalty), Coordinates.of(small, tune_penalty, seed).units))
    return with_point(program, frame.point(search(instances, frame, QUICK, progress), QUICK.digits), seed)
