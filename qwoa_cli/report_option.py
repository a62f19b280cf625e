"""The `--report` option, for every command that has results to show."""

import shlex
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qwoa_cli.output import note

if TYPE_CHECKING:
    from qwoa_compile.ir.program import Program

ReportFile = Annotated[str | None, typer.Option("--report", metavar="OUT.html", help="Also write a one-page report.")]


def command_line() -> str:
    return shlex.join(["qwoa", *sys.argv[1:]])


def save_report(path: str | None, program: "Program", command: str | None = None, **details: Any) -> None:
    """Write the report if one was asked for. `details` go to `write_report`, and `command` defaults to this one."""
    if path is not None:
        from qwoa_cli.report.page import write_report

        write_report(path, program, command=command or command_line(), **details)
        note(f"Wrote the report to {path}.")
