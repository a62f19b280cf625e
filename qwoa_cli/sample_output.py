"""Showing decoded shots."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qwoa_cli.circuit_facts import labelled
from qwoa_cli.options import AsJson
from qwoa_cli.output import note, print_facts, print_json, print_table
from qwoa_cli.program_flags import program_facts
from qwoa_cli.report_option import ReportFile, save_report

if TYPE_CHECKING:
    from qwoa_backends.execution.rounds import RoundResult, Sampled


@dataclass(frozen=True)
class SampleOutput:
    top: Annotated[int, typer.Option(min=1, help="How many solutions to list.")] = 10
    report: ReportFile = None
    as_json: AsJson = False

    def show(
        self, sampled: "Sampled", facts: dict[str, Any], seed: int, command: str | None = None, **json_only: Any
    ) -> None:
        """The best solutions, after `facts` about the run. An invalid best is always said to be so."""
        samples = sampled.samples
        if samples.best is None:
            note("Warning: no shot held a solution. Take more shots, or fewer layers on a noisy device.")
        elif not samples.best.valid:
            note("Warning: no valid solution was seen. Those listed break a constraint. Raise --penalty or --shots.")
        shares = {name: getattr(samples, name) for name in ("shots", "valid_fraction", "undecodable_fraction")}
        if self.as_json:
            print_json(_document(sampled, facts | json_only | shares, self.top))
        else:
            print_facts(labelled(facts | shares | {"undecodable_fraction": samples.undecodable_fraction or None}))
            _print_tables(sampled, self.top)
        # Last, so that a report that cannot be written costs no result.
        resources = {label.capitalize(): value for label, value in labelled(facts).items() if value is not None}
        save_report(self.report, sampled.best_round.program, command, samples=samples, resources=resources, seed=seed)


def _round_facts(round: "RoundResult") -> dict[str, Any]:
    schedule, best = round.program.schedule, round.samples.best
    ramp = {"gamma": schedule.gamma, "t": schedule.t, "beta": schedule.beta}
    figures = {"shots": round.samples.shots, "estimate": round.estimate}
    return {"round": round.place + 1} | ramp | figures | {"best": best.objective if best and best.valid else None}


def _document(sampled: "Sampled", facts: dict[str, Any], top: int) -> dict[str, Any]:
    from qwoa_compile import describe

    program, best = sampled.best_round.program, sampled.samples.best
    document = program_facts(program) | facts
    document |= {f"best_{name}": best and getattr(best, name) for name in ("solution", "objective", "valid", "count")}
    document["solutions"] = [
        asdict(found) | {"description": describe(program.problem, found.solution)}
        for found in sampled.samples.solutions[:top]
    ]
    if len(sampled.rounds) > 1:
        document |= {"best_round": sampled.best_round.place + 1, "rounds": list(map(_round_facts, sampled.rounds))}
    return document


def _print_tables(sampled: "Sampled", top: int) -> None:
    from qwoa_compile import describe

    if len(sampled.rounds) > 1:
        rounds = list(map(_round_facts, sampled.rounds))
        print()
        print_table(list(rounds[0]), [list(facts.values()) for facts in rounds])
        print(f"Round {sampled.best_round.place + 1}'s parameters did best. The solutions are from all rounds.")
    problem, listed = sampled.best_round.program.problem, sampled.samples.solutions[:top]
    rows = [[f.objective, f.valid, f.count, round(f.fraction, 6), describe(problem, f.solution)] for f in listed]
    print()
    print_table(["objective", "valid", "count", "fraction", "solution"], rows)
