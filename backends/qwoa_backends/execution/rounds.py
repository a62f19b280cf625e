"""A budget of shots spent in one round, or in the paper's sampled loop, on any back end."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from qwoa_backends.circuit.decoding import Samples, merge
from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Program, require_program
from qwoa_compile.limits import MAX_SHOTS
from qwoa_compile.progress import Progress, silent

RoundRunner = Callable[[int, Program, int], tuple[Program, Samples] | None]
"""Given a round's place, program and shots: the program that ran and its samples, or None if it has none."""


@dataclass(frozen=True, repr=False)
class RoundResult(Displayed):
    """One round of a run. Its table has a row for each solution seen, the best first.

    Attributes:
        place: The round's number, from 0.
        program: The program that ran, with the round's γ, t and β.
        samples: Its decoded shots.
        estimate: In a loop, the mean score or its CVaR.
    """

    place: int
    program: Program
    samples: Samples
    estimate: float | None = None

    def _summary(self) -> Mapping[str, Any]:
        return {"place": self.place, "samples": self.samples, "estimate": self.estimate}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return self.samples._rows()


@dataclass(frozen=True, repr=False)
class Sampled(Displayed):
    """The outcome of a run. Its table has a row for each solution seen, the best first.

    Attributes:
        samples: The decoded shots of all rounds together.
        rounds: Each round that gave samples, in order.
        best_round: The one whose parameters did best.
        backend: What took the shots, such as "qsim", "feasible" or "braket".
    """

    samples: Samples
    rounds: tuple[RoundResult, ...]
    best_round: RoundResult
    backend: str | None = None

    @property
    def program(self) -> Program:
        """The best round's program. `compare_with_random`, `polish` and `save_samples` take it with `samples`."""
        return self.best_round.program

    def _summary(self) -> Mapping[str, Any]:
        return {"samples": self.samples, "rounds": len(self.rounds)}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return self.samples._rows()


def check_shots(shots: int) -> None:
    if not isinstance(shots, Integral) or not 1 <= shots <= MAX_SHOTS:
        raise InputError(f"Cannot take {shots} shots. Use 1 to {MAX_SHOTS:,}.")


def checked_budget(program: Program, shots: int, rounds: int, cvar: float | None) -> list[int]:
    """Each round's shots. Whatever `sample_in_rounds` would refuse is refused here."""
    require_program(program).require_numbers("run")
    check_shots(shots)
    if rounds == 1:
        if cvar is not None:
            raise InputError("`cvar` judges the rounds of a loop. Add `rounds`, or leave it out.")
        return [int(shots)]
    from qwoa_compile.tuning.sampled import sampled_loop, shots_by_round

    sampled_loop(program, lambda *_: (np.empty(0), np.empty(0)), 1, 1, cvar=cvar)
    return shots_by_round(int(shots), rounds)


def sample_in_rounds(
    program: Program,
    runner: RoundRunner,
    shots: int,
    rounds: int,
    cvar: float | None,
    seed: int,
    progress: Progress = silent,
) -> Sampled | None:
    """Call `runner` once for each round, in order. None if no round had samples."""
    if rounds == 1:
        only = runner(0, program, shots)
        return only and Sampled(only[1], (result := RoundResult(0, *only),), result)
    from qwoa_compile.tuning.sampled import sampled_loop

    ran: list[tuple[Program, Samples] | None] = []

    def sampler(trial: Program, allowance: int) -> tuple[np.ndarray, np.ndarray]:
        ran.append(outcome := runner(len(ran), trial, allowance))
        found, taken = (outcome[1].solutions, outcome[1].shots) if outcome else ((), 0)
        # The loop takes whole counts. Rounding running totals keeps the mean of mere probabilities unbiased.
        totals = np.rint(np.cumsum([0, *(entry.fraction * taken for entry in found)]))
        return np.array([entry.solution for entry in found]), np.diff(totals)

    loop = sampled_loop(program, sampler, shots, rounds, cvar=cvar, seed=seed, progress=progress)
    results = [RoundResult(place, *got, loop.rounds[place].estimate) for place, got in enumerate(ran) if got]
    if not results:
        return None
    best = next((result for result in results if loop.rounds[result.place].program is loop.program), results[0])
    return Sampled(merge(program, [result.samples for result in results]), tuple(results), best)
