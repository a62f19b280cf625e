"""`qwoa simulate`: the exact amplified state."""

from dataclasses import asdict
from typing import Annotated, Literal

import typer

from qwoa_cli.options import AsJson, File, Seed
from qwoa_cli.output import note, print_facts, print_json, print_table, progress_bars
from qwoa_cli.problem_flags import ProblemFlags
from qwoa_cli.program_flags import ProgramFlags, program_facts
from qwoa_cli.report_option import ReportFile, save_report

_FIGURES = (
    "optimum",
    "optimal_solutions",
    "optimum_is_valid",
    "probability_of_optimum",
    "expectation",
    "valid_probability",
)


def command(
    file: File,
    problem_flags: ProblemFlags,
    program_flags: ProgramFlags,
    precision: Annotated[Literal["double", "single"], typer.Option(help="Single is faster and smaller.")] = "double",
    top: Annotated[int, typer.Option(min=1, max=10_000, help="How many solutions to list.")] = 5,
    report: ReportFile = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Compute the exact amplified state, with no circuit and no sampling."""
    from qwoa_compile import describe, simulate
    from qwoa_compile.problems.describe import solution_facts

    program = program_flags.program(problem_flags.load(file), seed)
    with progress_bars() as progress:
        result = simulate(program, precision=precision, progress=progress)
    figures, best = {name: getattr(result, name) for name in _FIGURES}, result.best(top)
    if not best[0].valid:
        note("Warning: no solution is valid. Those listed break a constraint.")
    elif not result.optimum_is_valid:
        note("Warning: the optimum is the score of an invalid solution. Raise --score-penalty and --penalty.")
    if as_json:
        lists = {"solutions": best, "likeliest": result.likeliest(top)}
        worded = {
            name: [asdict(outcome) | solution_facts(program.problem, outcome.solution) for outcome in outcomes]
            for name, outcomes in lists.items()
        }
        print_json(program_facts(program) | figures | worded)
    else:
        if not program.problem.objective.constraints:
            figures["optimum_is_valid"] = figures["valid_probability"] = None
        print_facts(
            {"sigma": program.schedule.sigma} | {name.replace("_", " "): value for name, value in figures.items()}
        )
        print()
        rows = [
            [o.objective, o.valid, float(f"{o.probability:.4g}"), describe(program.problem, o.solution)] for o in best
        ]
        print_table(["objective", "valid", "probability", "solution"], rows)
    save_report(report, program, simulation=result, seed=seed)
