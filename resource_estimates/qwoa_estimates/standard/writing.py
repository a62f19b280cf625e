"""The set's files."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from qwoa_compile.errors import InputError
from qwoa_compile.files import write_atomically
from qwoa_compile.progress import Progress, silent
from qwoa_estimates.standard.families import closed_forms, scaling
from qwoa_estimates.standard.instances import headline, paper_rows
from qwoa_estimates.standard.permutations import permutation_costs
from qwoa_estimates.standard.walks import walk_costs
from qwoa_estimates.sweeps.study import Study
from qwoa_estimates.tables import records, study_sheets
from qwoa_estimates.tables.fault_tolerance import logical_sheet
from qwoa_estimates.tables.plots import image
from qwoa_estimates.tables.sheets import Sheet
from qwoa_estimates.tables.writers import as_csv, as_latex, as_markdown, markdown_body

_README = """\
# Resource estimates

`qwoa tables -o DIR` writes these files. Every figure is for the `-O 0` circuit in one-qubit gates and CX, and is
labelled *counted* (exact for one instance) or *formula* (exact for a family's typical instance). Depths marked ≤ are
upper bounds. Compiling at `-O 1` lowers the counts, and routing raises them; `qwoa estimate --target` shows both.

| files | contents |
|---|---|
| [headline](headline.md) | Binary against one-hot, on one page |
| [paper-instances](paper-instances.md) | The paper's five instances in every construction, and their T counts |
| [scaling](scaling.md) ([plot](scaling.png)) | Each family from 4 to 1,024 variables |
| [formulas](formulas.md) | Each family's closed forms and leading orders |
| [walks](walks.md) ([plot](walks.png)) | The walk on one register, against k |
| [permutations](permutations.md) ([plot](permutations.png)) | Preparing all permutations, against n |

Each table is also in LaTeX (`.tex`, for booktabs), and each plot in SVG. The `.csv` files hold the numbers, with the
cost of each stage. The instances are from Bennett, Noakes and Wang, "Analysis of the non-variational quantum
walk-based optimisation algorithm".
"""
_PARTS = 5


def standard_set(examples: Mapping[str, Path], progress: Progress = silent) -> dict[str, str | Figure]:
    """Each file's text by its name, and each plot by its name without a suffix."""
    files: dict[str, str | Figure] = {"README.md": _README}
    progress("Estimating", 0, _PARTS)
    for done, part in enumerate(_parts(examples), 1):
        files |= part
        progress("Estimating", done, _PARTS)
    return files


def write_standard_set(
    folder: str | os.PathLike[str], examples: Mapping[str, Path], progress: Progress = silent
) -> list[Path]:
    """Write the set into `folder`, which is made if need be. `examples` gives the instances' files by name."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another.") from error
    readme = Path(folder, "README.md")
    if readme.is_file() and not readme.read_bytes().startswith(_README[: _README.index("\n")].encode()):
        raise InputError(f"{readme} is not the set's own, and would be replaced. Choose another folder.")
    contents: dict[Path, str | bytes] = {}
    for name, content in standard_set(examples, progress).items():
        if isinstance(content, str):
            contents[Path(folder, name)] = content
        else:
            contents |= {Path(folder, f"{name}.{format}"): image(content, format) for format in ("png", "svg")}
    for path, data in contents.items():
        write_atomically(path, data)
    return list(contents)


def _parts(examples: Mapping[str, Path]) -> Iterator[Mapping[str, str | Figure]]:
    paper = Study(paper_rows(examples))
    summary = headline(paper.rows)
    yield {
        **_tables("paper-instances", [study_sheets.totals(paper), logical_sheet(paper)]),
        "paper-instances.csv": _study_csv([paper]),
        "headline.md": markdown_body(summary),
        "headline.tex": as_latex([summary]),
    }
    studies, sheets, figure = scaling()
    yield {**_tables("scaling", sheets), "scaling.csv": _study_csv(studies), "scaling": figure}
    yield _tables("formulas", closed_forms())
    sheet, figure = walk_costs()
    yield {**_tables("walks", [sheet]), "walks.csv": _sheet_csv(sheet), "walks": figure}
    sheets, figure = permutation_costs()
    yield {**_tables("permutations", sheets), "permutations.csv": _sheet_csv(sheets[0]), "permutations": figure}


def _tables(name: str, sheets: Sequence[Sheet]) -> dict[str, str]:
    return {f"{name}.md": as_markdown(sheets), f"{name}.tex": as_latex(sheets)}


def _study_csv(studies: Sequence[Study]) -> str:
    rows = [records.record(row, study) for study in studies for row in study.rows]
    # The last digits of a bound differ between machines, and would make the set look stale.
    return as_csv([{key: float(f"{x:.6g}") if isinstance(x, float) else x for key, x in row.items()} for row in rows])


def _sheet_csv(sheet: Sheet) -> str:
    return as_csv([dict(zip(sheet.headers, row, strict=True)) for row in sheet.rows])
