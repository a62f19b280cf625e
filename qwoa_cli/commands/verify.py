"""`qwoa verify`: check a compiled or a written circuit against its program."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from qwoa_cli.circuit_facts import circuit_facts, labelled, mixer_facts
from qwoa_cli.flag_names import with_flags
from qwoa_cli.options import AsJson, CircuitFlags, File, Seed, TargetName
from qwoa_cli.output import note, print_facts, print_json, progress_bars
from qwoa_cli.problem_flags import ProblemFlags
from qwoa_cli.program_flags import ProgramFlags, program_facts
from qwoa_compile.errors import InputError


def command(
    file: File,
    problem_flags: ProblemFlags,
    program_flags: ProgramFlags,
    circuit_flags: CircuitFlags,
    target: TargetName = "cx",
    circuit: Annotated[
        str | None, typer.Option(metavar="WRITTEN", help="Check this file, in any format that `compile` writes.")
    ] = None,
    registers: Annotated[
        str | None,
        typer.Option(help="Where that file leaves the variables, as `compile` printed them, if it does not say."),
    ] = None,
    by_blocks: Annotated[
        bool, typer.Option("--by-blocks", help="Check block by block even if the state fits.")
    ] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Show that a written circuit, or the one `compile` gives with these options, is the algorithm, and say how."""
    from qwoa_backends import load_target, verify
    from qwoa_backends.verification.written.checks import text_of

    if registers is not None and circuit is None:
        raise InputError("--registers describes a written circuit. Give --circuit too, or leave it out.")
    # Read first, so that a wrong path is refused before a long compilation. The newline marks it as text.
    written = None if circuit is None else text_of(Path(circuit)) + "\n"
    homes, device = _parsed_registers(registers), load_target(target)
    compiled = circuit_flags.compile(program_flags.program(problem_flags.load(file), seed), device, seed)
    with progress_bars() as progress:
        verdict = verify(compiled, written=written, registers=homes, by_blocks=by_blocks, seed=seed, progress=progress)

    facts = circuit_facts(compiled)
    if circuit is not None:  # The compiled circuit's counts need not be the file's.
        facts = {"circuit": circuit, "target": facts["target"], "encoding": facts["encoding"]}
    facts |= mixer_facts(compiled, thorough=True) | asdict(verdict) | {"detail": with_flags(verdict.detail)}
    if as_json:
        print_json(program_facts(compiled.require_program("describe")) | facts | {"is_algorithm": verdict.is_algorithm})
    else:
        lists = {name: facts[name] or None for name in ("covered", "not_covered", "edits")}
        print_facts(labelled(facts | lists | {"conclusive": None if verdict.conclusive else False}))
    if not verdict.conclusive:
        note("The circuit is not vouched for: it could not be checked.")
    elif not verdict.ok and circuit is not None:
        note(f"{circuit} is not the algorithm with these options. Do not run it: check them, or compile it again.")
    elif not verdict.ok:
        note("The circuit is not the algorithm. Do not run it, and please report this with your file and options.")
    elif verdict.not_covered:
        note(f"Warning: not checked, as it is too large to simulate: {', '.join(verdict.not_covered)}.")
    if not verdict.ok:
        raise typer.Exit(1)


def _parsed_registers(text: str | None) -> list[list[int]] | None:
    """From `[0 1] [2 3]`, as `compile` prints them, or `[[0, 1], [2, 3]]`, as in its JSON."""
    if text is None:
        return None
    register = r"\[\s*\d+(?:[\s,]+\d+)*\s*\]"
    if not re.fullmatch(rf"\s*(?:(?:{register}[\s,]*)+|\[\s*(?:{register}[\s,]*)+\]\s*)", text):
        raise InputError(f"--registers is {text!r}. Give each variable's qubits in brackets, such as '[0 1] [2 3]'.")
    return [[int(qubit) for qubit in re.findall(r"\d+", each)] for each in re.findall(register, text)]
