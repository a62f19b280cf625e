"""`qwoa estimate`: qubits, gates and depth, binary beside one-hot."""

import sys
from dataclasses import asdict, dataclass, replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qwoa_cli.flag_names import with_flags
from qwoa_cli.options import AsJson, CircuitFlags, Seed, number_list
from qwoa_cli.output import note, progress_bars
from qwoa_cli.problem_flags import ProblemFlags
from qwoa_cli.program_flags import ProgramFlags
from qwoa_compile.errors import InputError
from qwoa_compile.files import write_atomically
from qwoa_compile.limits import MAX_SHOTS
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.tables.rendering import Format, render

if TYPE_CHECKING:
    from qwoa_estimates.sweeps.rows import Compilation
    from qwoa_estimates.sweeps.study import Study

_FAMILY_FLAGS = ("problem", "k", "align_cluster_means")
_SUFFIXES: dict[str, Format] = {".txt": "text", ".md": "markdown", ".tex": "latex"}
_SUFFIXES |= {".csv": "csv", ".json": "json", ".png": "png", ".svg": "svg"}


def _option(panel: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel=panel, **settings)


@dataclass(frozen=True)
class FamilyFlags:
    size: Annotated[
        list[str] | None, _option("Family", metavar="N", help="Sizes of --problem: 12, 4..50, 10..100:10 or 8,16.")
    ] = None
    density: Annotated[float | None, _option("Family", help="The share of pairs with an edge (default: 1).")] = None
    formulas: Annotated[bool, _option("Family", "--formulas", help="Add the closed forms and their orders.")] = False


@dataclass(frozen=True)
class DeviceFlags:
    target: Annotated[str | None, _option("Device", help="Compile for this target; see qwoa devices.")] = None
    shots: Annotated[int, _option("Device", min=1, max=MAX_SHOTS, help="The shots to price.")] = 1000
    no_advice: Annotated[bool, _option("Device", "--no-advice", help="Skip the search for the best p.")] = False
    jobs: Annotated[int | None, _option("Device", min=1, help="Processes that compile (default: one a core).")] = None
    scheduler: Annotated[str | None, _option("Device", metavar="ADDRESS", help="Compile on a Dask cluster.")] = None


@dataclass(frozen=True)
class OutputFlags:
    emit: Annotated[Format | None, _option("Output", help="The format (default: by -o's suffix, else text).")] = None
    output: Annotated[list[str] | None, _option("Output", "-o", "--output", help="A file to write; repeatable.")] = None
    details: Annotated[
        bool | None, _option("Output", help="Add stages and fault-tolerant cost (default: up to 8 rows).")
    ] = None
    synthesis_error: Annotated[float, _option("Output", help="The error that all rotations share in T gates.")] = 1e-3


def command(
    problem_flags: ProblemFlags,
    program_flags: ProgramFlags,
    circuit_flags: CircuitFlags,
    family_flags: FamilyFlags,
    device_flags: DeviceFlags,
    output_flags: OutputFlags,
    files: Annotated[list[str] | None, typer.Argument(metavar="[FILE]...", help="Problems or saved programs.")] = None,
    compare: Annotated[bool, typer.Option("--all", help="Compare both constructions and both mixers too.")] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Count qubits, gates and depth for a file, or for --problem at any --size, binary beside one-hot."""
    import qwoa_backends  # Its names load on first use, so counting alone imports no compiler.
    from qwoa_estimates.fault_tolerance.clifford_t import check_synthesis_error
    from qwoa_estimates.sweeps.rows import Compilation, variants
    from qwoa_estimates.sweeps.workers import Workers

    destinations = _destinations(output_flags, as_json)
    check_synthesis_error(output_flags.synthesis_error)
    options = variants(circuit_flags.options(), circuit_flags.encoding is None, compare)
    target = qwoa_backends.load_target(device_flags.target) if device_flags.target else None
    if device_flags.scheduler and not target:
        note("Note: nothing is compiled without --target, so the cluster is not used.")
    if circuit_flags.optimizer != CircuitOptions.optimizer and not target:
        note(f"Note: nothing is compiled without --target, so --optimizer {circuit_flags.optimizer} has no effect.")
    with progress_bars() as progress:
        workers = Workers(device_flags.jobs, device_flags.scheduler, progress=progress)
        compilation = Compilation(target, circuit_flags.level, seed, workers) if target else None
        if files and not family_flags.size:
            if family_flags.formulas or family_flags.density is not None:
                raise InputError("--formulas and --density are for a family. Leave out FILE, and give --problem.")
            study = _of_files(files, problem_flags, program_flags, options, compilation, device_flags.no_advice, seed)
        else:
            # In `--size 4 8 16`, the later sizes arrive as arguments.
            family_flags = replace(family_flags, size=[*(family_flags.size or ()), *(files or ())])
            study = _of_family(family_flags, problem_flags, program_flags, options, compilation)
    study = replace(
        _with_flags(study), target=target, shots=device_flags.shots, synthesis_error=output_flags.synthesis_error
    )
    for path, format in destinations:
        content = render(study, format, output_flags.details)
        if path == "-":
            sys.stdout.write(content.decode())
        else:
            write_atomically(path, content)
            note(f"Wrote {path}.")


def _destinations(flags: OutputFlags, as_json: bool) -> list[tuple[str, Format]]:
    """Files first, so that a failure to write one leaves standard output empty."""
    paths = [path for path in flags.output or () if path != "-"]
    shown: Format = flags.emit if flags.emit and (not paths or "-" in (flags.output or ())) else "text"
    if shown == "png" or (as_json and shown not in ("text", "json")):
        raise InputError(f"--emit {shown} needs a file here. Add -o FILE.")
    return [*((path, flags.emit or _format_of(path)) for path in paths), ("-", "json" if as_json else shown)]


def _format_of(path: str) -> Format:
    if found := _SUFFIXES.get(PurePath(path).suffix.lower()):
        return found
    raise InputError(f"Cannot tell the format of {path}. End its name in {', '.join(_SUFFIXES)}, or add --emit.")


def _with_flags(study: "Study") -> "Study":
    """The study with the library's messages in the command line's terms."""
    rows = [replace(row, error=row.error and with_flags(row.error)) for row in study.rows]
    advice = [replace(a, verdict=with_flags(a.verdict), notes=tuple(map(with_flags, a.notes))) for a in study.advice]
    return replace(study, rows=rows, advice=advice)


def _of_files(
    files: list[str],
    problem_flags: ProblemFlags,
    flags: ProgramFlags,
    options: list[CircuitOptions],
    compilation: "Compilation | None",
    no_advice: bool,
    seed: int,
) -> "Study":
    from qwoa_compile.ir.program import Problem
    from qwoa_estimates.counts.counting import stand_in_sigma
    from qwoa_estimates.sweeps.rows import sweep_programs
    from qwoa_estimates.sweeps.study import Study

    programs, advice = [], []
    for file in files:
        source, given = problem_flags.load(file), flags
        if flags.sigma is None and not compilation:
            given = replace(flags, sigma=stand_in_sigma(source, number_list(flags.penalty, "--penalty")))
        name, program = "standard input" if file == "-" else PurePath(file).name, given.program(source, seed, False)
        programs.append((name, program))
        calibration = compilation.target.calibration if compilation else None
        if compilation and calibration and calibration.has_errors and not no_advice:
            from qwoa_estimates.sweeps.advice import advise

            untouched = (flags.gamma, flags.t, flags.beta, flags.sigma) == (None,) * 4 and not flags.no_tune
            tune = untouched and isinstance(source, Problem)
            advice.append(advise(program, compilation, options, tune=tune, name=name))
    return Study(sweep_programs(programs, options, compilation), advice=advice)


def _of_family(
    flags: FamilyFlags,
    problem_flags: ProblemFlags,
    program_flags: ProgramFlags,
    options: list[CircuitOptions],
    compilation: "Compilation | None",
) -> "Study":
    from qwoa_compile.ir.program import DEFAULT_LAYERS
    from qwoa_estimates.families.family import Family
    from qwoa_estimates.families.scaling import formulas_for
    from qwoa_estimates.families.sizes import parse_sizes
    from qwoa_estimates.sweeps.rows import distinct, sweep_family
    from qwoa_estimates.sweeps.study import Study

    if problem_flags.problem is None:
        raise InputError("Give a FILE, or a family and its sizes, as in: qwoa estimate --problem qap --size 4..50")
    for name, value in asdict(problem_flags).items():
        if name not in (*_FAMILY_FLAGS, "sense") and value != getattr(ProblemFlags, name):
            raise InputError(f"--{name} is for reading a file. Leave it out, or give a FILE without --size.")
    penalty = number_list(program_flags.penalty, "--penalty")
    family = Family(problem_flags.problem, problem_flags.k, flags.density, penalty, problem_flags.align_cluster_means)
    sizes, t, beta = parse_sizes(flags.size or ()), program_flags.t, program_flags.beta
    p = DEFAULT_LAYERS if program_flags.layers is None else program_flags.layers
    rows = sweep_family(family, sizes, p, options, compilation, t=t, beta=beta)
    if sizes and not flags.formulas:
        return Study(rows, family)
    return Study(rows, family, formulas_for(family, sizes, p, distinct(options, family.space.factor_types), t, beta))
