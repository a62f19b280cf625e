"""`qwoa inspect`: what was read from a file."""

import re
from typing import Annotated

import typer

from qwoa_cli.flag_names import with_flags
from qwoa_cli.options import AsJson, File
from qwoa_cli.output import print_facts, print_json
from qwoa_cli.problem_flags import ProblemFlags
from qwoa_compile.errors import InputError

_NAMES_SHOWN = 12


def command(
    file: File,
    flags: ProblemFlags,
    evaluate: Annotated[
        str | None, typer.Option(metavar="2,0,1", help="A solution to score: each variable's value, from 0.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what a file holds and what was assumed, and score a solution."""
    from qwoa_compile.problems.summary import assess, summarise
    from qwoa_compile.readers.loading import load_with_format

    loaded, format = load_with_format(file, flags.options())
    facts = {"format": format, **summarise(loaded)}
    facts["notes"] = list(map(with_flags, facts["notes"]))
    if evaluate is not None:
        facts |= assess(loaded, _solution(evaluate))
    if as_json:
        print_json(facts)
        return
    notes = facts.pop("notes")
    for key in ("names", "value_names"):
        if len(facts[key] or ()) > _NAMES_SHOWN:
            facts[key] = [*facts[key][:_NAMES_SHOWN], "…"]
    facts["penalty"] = [f"{name} {value:g}" for name, value in facts["penalty"].items()]
    shown = {key.replace("_", " "): value for key, value in facts.items() if value != []}
    print_facts(shown | {f"note {place}": text for place, text in enumerate(notes, 1)})


def _solution(text: str) -> list[int]:
    values = re.split(r"[,\s]+", text.strip("[]() ,\n"))
    if not all(re.fullmatch(r"-?[0-9]{1,9}", value) for value in values):
        raise InputError(f"--evaluate is {text!r:.40}. Give whole numbers separated by commas, such as 2,0,1.")
    return list(map(int, values))
