"""The options that say how to read a file."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from qwoa_cli.output import note
from qwoa_compile.problems.registry import PROBLEMS
from qwoa_compile.readers.options import DecimalMark, Numbering, ReadOptions, Repeats, Sense
from qwoa_compile.readers.registry import FORMATS

if TYPE_CHECKING:
    from qwoa_compile.ir.program import Problem, Program


def _problem(*flags: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(*flags, help=help, rich_help_panel="Problem")


def _file(*flags: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(*flags, help=help, rich_help_panel="File")


@dataclass(frozen=True)
class ProblemFlags:
    problem: Annotated[str | None, _problem(help=f"One of {', '.join(PROBLEMS)}.")] = None
    sense: Annotated[Sense | None, _problem(help="Minimise or maximise, in place of the file's sense.")] = None
    k: Annotated[
        int | None, _problem("-k", help="Values a variable, or the number of clusters, colours, groups or vehicles.")
    ] = None
    align_cluster_means: Annotated[
        bool, _problem("--align-cluster-means", help="k-means: give every cluster count the same mean in the phase.")
    ] = False
    complement: Annotated[bool, _problem("--complement", help="Take the graph's complement, to find cliques.")] = False
    directed: Annotated[
        bool | None, _problem("--directed/--no-directed", help="Tours: whether a road given one way is one-way.")
    ] = None
    zero_is_absent: Annotated[bool, _problem("--zero-is-absent", help="Tours: a distance of 0 is no road.")] = False
    fix_first_city: Annotated[
        bool | None, _problem("--fix-first-city", help="Tours: start at the first city, for n times fewer solutions.")
    ] = None
    structure: Annotated[
        bool | None,
        _problem(
            "--structure/--no-structure", help="Models: keep constraints in the space (default), or as penalties."
        ),
    ] = None
    format: Annotated[str | None, _file(help=f"One of {', '.join(FORMATS)} (default: detected).")] = None
    instance: Annotated[int | None, _file(help="Which instance of several, from 1.")] = None
    sheet: Annotated[str | None, _file(help="Which sheet of a workbook, by name or from 1.")] = None
    numbering: Annotated[Numbering | None, _file(help="An edge list's first vertex, or numbers as names.")] = None
    repeats: Annotated[Repeats | None, _file(help="Add a repeated edge's weights, or count it once.")] = None
    header: Annotated[bool | None, _file("--header/--no-header", help="Whether a table starts with headings.")] = None
    diagonal: Annotated[
        bool | None, _file("--diagonal/--no-diagonal", help="Whether a matrix's triangle includes the diagonal.")
    ] = None
    columns: Annotated[str | None, _file(help="The columns to read, by heading or from 1, such as x,y.")] = None
    weight: Annotated[str | None, _file(help="The attribute or column that holds the weights, or none.")] = None
    decimal: Annotated[DecimalMark | None, _file(help="The decimal mark.")] = None
    charset: Annotated[str | None, _file(help="The character set, such as cp1251.")] = None

    def options(self) -> ReadOptions:
        return ReadOptions(**asdict(self))

    def load(self, file: str) -> "Problem | Program":
        """Read `file`, and tell the user on standard error what was assumed."""
        from qwoa_compile.ir.program import Program
        from qwoa_compile.problems.inputs.reading import WARNING
        from qwoa_compile.readers.loading import load_with_format

        loaded, _ = load_with_format(file, self.options())
        about = (loaded.problem if isinstance(loaded, Program) else loaded).about
        for assumption in about.notes:
            note(assumption if assumption.startswith(WARNING) else f"Note: {assumption}")
        if about.infeasible:
            note(f"Warning: the instance is infeasible. No solution is valid, as {about.infeasible}.")
        return loaded
