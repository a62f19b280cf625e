"""`qwoa diagnose`: whether the algorithm suits a problem."""

from dataclasses import asdict, replace
from typing import Annotated

import typer

from qwoa_cli.flag_names import with_flags
from qwoa_cli.options import AsJson, File, Seed
from qwoa_cli.output import print_facts, print_json, print_table, progress_bars
from qwoa_cli.problem_flags import ProblemFlags
from qwoa_cli.program_flags import ProgramFlags, program_facts


def command(
    file: File,
    problem_flags: ProblemFlags,
    program_flags: ProgramFlags,
    samples: Annotated[int | None, typer.Option(help="Random solutions to measure from (default: up to 4000).")] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Say whether the algorithm suits a problem of any size, by the paper's two conditions."""
    from qwoa_compile import diagnose

    program = program_flags.program(problem_flags.load(file), seed, tune=False)
    with progress_bars() as progress:
        found = diagnose(program, samples=samples, seed=seed, progress=progress)
    found = replace(found, findings=tuple(map(with_flags, found.findings)))
    if as_json:
        print_json(program_facts(program) | asdict(found))
        return
    print(*found.findings, "", sep="\n")
    walk, step = found.walk, found.walk.phase_per_move
    print_facts(
        {
            "valid walk times": f"0 < t < {walk.max_t:.4g} ({walk.max_t_method})",
            "phase a move": step and f"{step:.4g} at t={walk.t:.4g}",
            "bimodal": found.bimodal,
            "valid to invalid": found.mode_gap and f"{found.mode_gap:.2f} standard deviations",
            "valid fraction": found.valid_fraction if program.problem.objective.constraints else None,
            "samples": found.samples,
        }
    )
    if found.subset_means:
        print()
        rows = [(m.distance, step and -step * m.distance, m.alpha, m.error, m.scatter) for m in found.subset_means]
        rounded = [[value and round(value, 3) + 0 for value in row] for row in rows]
        print_table(["distance", "walk's phase", "α", "± error", "scatter/σ"], rounded)
