"""The encoding and the number of layers most likely to show the optimum on a noisy device.

A shot that meets no error samples the ideal state. Any other is taken to give random bits.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qwoa_backends.circuit.validation import past_gate_quota
from qwoa_backends.compiler.pipeline import compile_program, within_target
from qwoa_backends.targets.target import Target
from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.program import Program, require_program
from qwoa_compile.options import CircuitOptions
from qwoa_compile.simulation.exact import simulate
from qwoa_compile.tuning.parameters import choose_program
from qwoa_estimates.sweeps.devices import errors_by_cause
from qwoa_estimates.sweeps.rows import BOTH_ENCODINGS, Compilation, within_budget
from qwoa_estimates.sweeps.shots import shots_for
from qwoa_estimates.sweeps.simulated import is_quick_to_simulate
from qwoa_estimates.sweeps.workers import Workers

_LAYERS = (1, 2, 3, 4, 6, 8, 10, 14, 20, 30, 50)
_MAX_GATES = 50_000
# With this many errors a shot on the device's best coupler, even a quarter of the gates would fail 99.9% of shots.
_MAX_EXPECTED_ERRORS = 28


@dataclass(frozen=True, repr=False)
class Candidate(Displayed):
    """One circuit that `advise` tried.

    Attributes:
        options: How it is built.
        p: Its number of layers.
        gamma: Its γ, or None where the program has its own angles for each layer.
        t: Its t, likewise.
        beta: Its β, likewise.
        ideal_probability: That a shot without errors shows the optimum.
        success_probability: That a shot meets no error.
        chance: That any one shot shows the optimum.
        shots: Those needed to see it with 99% confidence, or None if they are too many to count.
        price_usd: The price of those shots, or of the device's smallest task.
        gate_errors: The errors expected in a shot from its gates.
        idle_errors: Those from decay while qubits wait, or None if the target does not say enough.
        readout_errors: Those from reading the qubits.
    """

    options: CircuitOptions
    p: int
    gamma: float | None
    t: float | None
    beta: float | None
    ideal_probability: float
    success_probability: float
    chance: float
    shots: int | None
    price_usd: float | None
    gate_errors: float | None = None
    idle_errors: float | None = None
    readout_errors: float | None = None

    def _summary(self) -> Mapping[str, Any]:
        return {"encoding": self.options.encoding, "p": self.p, "chance": self.chance, "shots": self.shots}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return [self._record()]

    def _record(self) -> dict[str, Any]:
        found = {key: getattr(self.options, key) for key in ("encoding", "construction", "mixer", "optimizer")}
        return found | {key: value for key, value in vars(self).items() if key != "options"}


@dataclass(frozen=True, repr=False)
class Advice(Displayed):
    """What `advise` found. Its table has a row for each candidate.

    Attributes:
        name: The program's label.
        verdict: The advice in words, or why there is none.
        best: The candidate of greatest chance, or None where nothing could be simulated or nothing beats guessing.
        candidates: Every circuit that was tried.
        guess_probability: That a solution drawn at random, with no quantum computer, is optimal.
        notes: Limits of the advice, and the trials that failed.
    """

    name: str
    verdict: str
    best: Candidate | None = None
    candidates: tuple[Candidate, ...] = ()
    guess_probability: float | None = None
    notes: tuple[str, ...] = ()

    def _summary(self) -> Mapping[str, Any]:
        return {"name": self.name, "verdict": self.verdict}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return (candidate._record() for candidate in self.candidates)


@dataclass(frozen=True)
class _Trial:
    candidates: list[Candidate]
    guess: float
    optimum_is_valid: bool
    over_quota: list[str]
    """A sentence for each circuit that Braket would refuse."""


def advise(
    program: Program,
    compilation: Compilation,
    options: Sequence[CircuitOptions] = BOTH_ENCODINGS,
    *,
    tune: bool = True,
    name: str = "",
) -> Advice:
    """Find the options and the number of layers most likely to show the optimum on a noisy device.

    A shot meets no error with the probability s, and otherwise gives random bits. Its chance of the optimum is thus
    s × (the ideal probability) + (1 − s) × (optimal solutions) / 2^(register qubits). The search is limited by work and
    not by time, so a seed always gives the same advice.

    Args:
        program: The instance. Numbers of layers up to its own are tried.
        compilation: The device, which needs error rates, and how to compile for it.
        options: The ways to build each circuit. By default they are binary and one-hot.
        tune: Whether to tune γ, t and β for each number of layers, where that is quick.
        name: The program's label in tables.

    Returns:
        The best candidate if any beats random guessing, all the others, and a verdict in words.
    """
    require_program(program)
    target, most = compilation.target, program.schedule.p
    if target.calibration is None or not target.calibration.has_errors:
        raise InputError(
            f"{target.name} has no calibration of errors to base advice on. Use a device; see `qwoa devices`."
        )
    program.require_numbers("advise")
    if not (most and program.schedule.sigma):
        return Advice(name, "With no layers, or a constant objective, nothing can beat random guessing.")
    layer_counts = [most] if program.schedule.angles is not None else sorted({most, *(p for p in _LAYERS if p < most)})
    narrowed = (within_target(program, each.options, target) for each in within_budget(program, options))
    fitting = [each for each in narrowed if target.fits(lower(program, each).qubits)]
    if not fitting:
        return Advice(name, f"No circuit fits on {target.name}.")
    layer_counts = [p for p in layer_counts if is_quick_to_simulate(program.space, p)]
    if not layer_counts:
        reason = f"{program.space.size_formula} solutions are too many to simulate here"
        return Advice(name, f"The ideal probability of the optimum is unknown, as {reason}.")
    plans = [
        (p, [each for each in fitting if _is_worth_compiling(_with_layers(program, p), each, target)])
        for p in layer_counts
    ]
    plans = [(p, worthwhile) for p, worthwhile in plans if worthwhile]
    if not plans:
        errors = min(
            _expected_errors(lower(_with_layers(program, layer_counts[0]), each).counts(), target) for each in fitting
        )
        if errors <= _MAX_EXPECTED_ERRORS:
            return Advice(name, f"No circuit was tried, as the shallowest has over {_MAX_GATES:,} gates.")
        reason = f"at `level=0`, even the shallowest circuit would meet about {errors:,.0f} errors a shot"
        return Advice(name, f"Noise leaves nothing above random guessing: {reason}.")

    alone = replace(compilation, workers=Workers())
    cells = [partial(_try, _with_layers(program, p), worthwhile, alone, tune) for p, worthwhile in plans]
    outcomes = compilation.workers.run("Trying layer counts", cells)
    notes = [f"p={p} failed: {outcome.error}" for (p, _), outcome in zip(plans, outcomes, strict=True) if outcome.error]
    trials = [outcome.value for outcome in outcomes if outcome.value]
    if not trials:
        return Advice(name, "No candidate could be evaluated.", notes=tuple(notes))
    left_out = [note for trial in trials for note in trial.over_quota]
    notes += left_out
    if not (candidates := [found for trial in trials for found in trial.candidates]):
        return Advice(name, f"No circuit is within Braket's quota of gates for {target.name}.", notes=tuple(notes))
    notes += _idle_notes(target, fitting)
    if not trials[0].optimum_is_valid:
        notes.append("The best score belongs to an invalid solution. Raise `score_penalty` and `penalty`.")
    if any(each.approximate_mixer(program.space) == "trotter" for each in fitting):
        notes.append("Ideal probabilities are the exact walk's, which the Trotter mixer only approximates.")
    return _verdict(name, candidates, trials[0].guess, None if left_out else most, notes)


def _idle_notes(target: Target, options: Sequence[CircuitOptions]) -> list[str]:
    if any(each.gate_times for each in options):
        return []
    if not target.knows_decay:
        return [f"Idle decay is left out, as {target.name} lacks T1 and T2, or gate times."]
    assumed = bool(target.gate_times and target.gate_times.assumed)
    return ["Idle decay rests on assumed gate times. Set them with `gate_times`."] * assumed


def _verdict(name: str, candidates: list[Candidate], guess: float, most: int | None, notes: list[str]) -> Advice:
    """`most` is the largest p asked for, or None if the device would refuse a deeper circuit."""
    best = max(candidates, key=lambda candidate: candidate.chance)
    against = f"{best.chance:.3g} a shot, against {guess:.3g} for a random guess"
    if best.chance <= guess * (1 + 1e-9):
        verdict = f"Noise leaves nothing above random guessing: the best chance of the optimum is {against}."
        return Advice(name, verdict, None, tuple(candidates), guess, tuple(notes))
    price = "" if best.price_usd is None else f", in a run that costs ${best.price_usd:,.2f}"
    verdict = (
        f"Use {best.options.encoding} with p={best.p}. The chance of the optimum is {against}. "
        f"Seeing it with 99% confidence takes {best.shots:,} shots{price}."
    )
    if best.p == most:
        notes.append("The best is the deepest circuit tried. A larger `p` may do better.")
    return Advice(name, verdict, best, tuple(candidates), guess, tuple(notes))


def _with_layers(program: Program, p: int) -> Program:
    return replace(program, schedule=replace(program.schedule, p=p))


def _is_worth_compiling(program: Program, options: CircuitOptions, target: Target) -> bool:
    counts = lower(program, options).counts()
    return counts.gates <= _MAX_GATES and _expected_errors(counts, target) <= _MAX_EXPECTED_ERRORS


def _expected_errors(counts: Counts, target: Target) -> float:
    assert target.calibration
    return float(counts.two_qubit * min(target.calibration.two_qubit.values(), default=0))


def _try(program: Program, options: Sequence[CircuitOptions], compilation: Compilation, tune: bool) -> _Trial:
    target, seed = compilation.target, compilation.seed
    if tune:
        problem, p, in_phase, in_score = program.problem, program.schedule.p, program.penalty, program.score_penalty
        program = choose_program(problem, p, penalty=in_phase, score_penalty=in_score, seed=seed, tune=True).program
    ideal, schedule, candidates = simulate(program), program.schedule, []
    gamma, t, beta = (schedule.gamma, schedule.t, schedule.beta) if schedule.angles is None else (None, None, None)
    over_quota = []
    for each in options:
        circuit = compile_program(program, target, each, level=compilation.level, seed=seed)
        if excess := past_gate_quota(circuit):
            over_quota.append(f"{each.encoding.capitalize()} with p={schedule.p} is left out. {excess}")
            continue
        success = circuit.success_probability or 0.0
        from_random_bits = math.ldexp(ideal.optimal_solutions, -sum(map(len, circuit.registers)))
        chance = success * ideal.probability_of_optimum + (1 - success) * from_random_bits
        shots = shots_for(chance)
        price = target.price(max(shots, target.shots[0] if target.shots else 1)) if shots else None
        figures = (ideal.probability_of_optimum, success, chance, shots, price)
        candidates.append(Candidate(each, schedule.p, gamma, t, beta, *figures, **errors_by_cause(circuit)))
    return _Trial(candidates, ideal.optimal_solutions / program.space.size, ideal.optimum_is_valid, over_quota)
