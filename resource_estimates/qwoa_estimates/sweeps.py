"""Rows for many programs, sizes and options, compiled for a target if there is one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Program, make_program
from qwoa_compile.limits import MAX_GATES, check_limit
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counting import count, subject_of
from qwoa_estimates.estimates import Compiled, Estimate, Subject
from qwoa_estimates.workers import Workers, attempt

if TYPE_CHECKING:
    from qwoa_backends.targets.target import Target
    from qwoa_estimates.families import Family

BOTH_ENCODINGS = (CircuitOptions(encoding="binary"), CircuitOptions(encoding="one-hot"))


@dataclass(frozen=True)
class Compilation:
    """What to compile for, and how. The seed also draws a family's instances."""

    target: "Target"
    level: int = 1
    seed: int = 0
    workers: Workers = Workers()  # noqa: RUF009

    def __post_init__(self) -> None:
        if self.level not in (0, 1, 2):
            raise InputError(f"There is no optimisation level {self.level}. Use -O 0, 1 or 2.")


def variants(options: CircuitOptions, both_encodings: bool, every_construction: bool) -> list[CircuitOptions]:
    """`options`, with each encoding and with each construction and mixer as asked."""
    found = [options]
    if every_construction:
        found = [replace(options, construction=c, mixer=m) for m in ("trotter", "lcu") for c in ("best", "paper")]
    if both_encodings:
        found = [replace(each, encoding=encoding) for each in found for encoding in ("binary", "one-hot")]
    return found


def sweep_programs(
    programs: Iterable[tuple[str, Program]],
    options: Sequence[CircuitOptions] = BOTH_ENCODINGS,
    compilation: Compilation | None = None,
) -> list[Estimate]:
    """A counted or compiled row for each named program and each of the `options`."""
    rows, sources = [], []
    for name, program in programs:
        for each in distinct(options, program.space.permutations):
            rows.append(_row(subject_of(program, each, name), partial(count, program, each, name)))
            sources.append(partial(_given, program))
    return _finished(rows, sources, compilation)


def sweep_family(
    family: "Family",
    sizes: Iterable[int],
    p: int,
    options: Sequence[CircuitOptions] = BOTH_ENCODINGS,
    compilation: Compilation | None = None,
    *,
    t: float | None = None,
    beta: float | None = None,
) -> list[Estimate]:
    """A formula row for each size and each of the `options`, or a compiled row for a random instance of that size."""
    from qwoa_estimates.scaling import estimate_family, family_subject

    rows, sources = [], []
    for n, each in product(sizes, distinct(options, family.permutations)):
        subject = family_subject(family, n, p, each)
        rows.append(_row(subject, partial(estimate_family, family, n, p, each, t=t, beta=beta)))
        sources.append(partial(_drawn, family, n, p, t, beta))
    return _finished(rows, sources, compilation)


def distinct(options: Sequence[CircuitOptions], permutations: bool) -> list[CircuitOptions]:
    """Off permutations, the choice of mixer changes nothing."""
    return list(dict.fromkeys(each if permutations else replace(each, mixer="trotter") for each in options))


def _row(subject: Subject, cell: Callable[[], Estimate]) -> Estimate:
    outcome = attempt(cell)
    return outcome.value or Estimate(subject, None, error=outcome.error)


def _finished(
    rows: list[Estimate], sources: Sequence[Callable[[int], Program]], compilation: Compilation | None
) -> list[Estimate]:
    if rows and all(row.error for row in rows):
        raise InputError(str(rows[0].error))
    if compilation is None:
        return rows
    rows = [replace(row, fits=compilation.target.fits(row.logical.qubits)) if row.logical else row for row in rows]
    places = [place for place, row in enumerate(rows) if row.fits]
    alone = replace(compilation, workers=Workers())  # Executors and progress bars do not pickle.
    cells = [partial(_compiled, rows[place], sources[place], alone) for place in places]
    for place, outcome in zip(places, compilation.workers.run("Compiling", cells), strict=True):
        rows[place] = replace(rows[place], compiled=outcome.value, error=outcome.error)
    return rows


def _compiled(row: Estimate, source: Callable[[int], Program], compilation: Compilation) -> Compiled:
    from qwoa_backends.compiler.pipeline import compile_program
    from qwoa_estimates.devices import figures

    assert row.logical
    check_limit(row.logical.total.gates, MAX_GATES, "gates", "The row keeps the figures of the -O 0 circuit.")
    program, seed = source(compilation.seed), compilation.seed
    return figures(
        compile_program(program, compilation.target, row.subject.options, level=compilation.level, seed=seed)
    )


def _given(program: Program, seed: int) -> Program:
    return program


def _drawn(family: "Family", n: int, p: int, t: float | None, beta: float | None, seed: int) -> Program:
    from qwoa_estimates.instances import random_instance

    return make_program(random_instance(family, n, seed), p, t=t, beta=beta, penalty=family.penalty, seed=seed)
