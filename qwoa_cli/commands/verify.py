"""`qwoa verify`: check a compiled circuit against its program."""

from dataclasses import asdict
from typing import Annotated

import typer

from qwoa_cli.circuit_facts import circuit_facts, labelled, mixer_facts
from qwoa_cli.options import AsJson, CircuitFlags, File, Seed, TargetName
from qwoa_cli.output import note, print_facts, print_json, progress_bars
from qwoa_cli.problem_flags import ProblemFlags
from qwoa_cli.program_flags import ProgramFlags, program_facts


def command(
    file: File,
    problem_flags: ProblemFlags,
    program_flags: ProgramFlags,
    circuit_flags: CircuitFlags,
    target: TargetName = "cx",
    by_blocks: Annotated[
        bool, typer.Option("--by-blocks", help="Check block by block even if the state fits.")
    ] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Show that the circuit `compile` writes with the same options is the algorithm, and say how that was checked."""
    from qwoa_backends import load_target, verify

    device = load_target(target)
    circuit = circuit_flags.compile(program_flags.program(problem_flags.load(file), seed), device, seed)
    with progress_bars() as progress:
        verdict = verify(circuit, by_blocks=by_blocks, seed=seed, progress=progress)
    facts = circuit_facts(circuit) | mixer_facts(circuit, thorough=True) | asdict(verdict)
    if as_json:
        print_json(program_facts(circuit.require_program("describe")) | facts)
    else:
        print_facts(labelled(facts | {name: facts[name] or None for name in ("covered", "not_covered")}))
    if not verdict.ok:
        note("The circuit is not the algorithm. Do not run it, and please report this with your file and options.")
        raise typer.Exit(1)
    if verdict.not_covered:
        note(f"Warning: not checked, as it is too large to simulate: {', '.join(verdict.not_covered)}.")
