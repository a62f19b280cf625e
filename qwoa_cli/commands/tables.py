"""`qwoa tables`: the standard set of resource tables and plots."""

from typing import Annotated

import typer

from qwoa_cli.example_files import example_files
from qwoa_cli.options import AsJson
from qwoa_cli.output import print_json, printable, progress_bars


def command(
    output: Annotated[str, typer.Option("-o", "--output", metavar="DIR", help="The folder to write them in.")],
    as_json: AsJson = False,
) -> None:
    """Write the standard tables and plots: the paper's instances, ancillas, scaling, walks and permutations."""
    from qwoa_estimates.standard.writing import write_standard_set

    with progress_bars() as progress:
        written = write_standard_set(output, example_files(), progress)
    if as_json:
        print_json({"files": list(map(str, written))})
    else:
        print(printable(f"Wrote {len(written)} files. Start at {written[0]}."))
