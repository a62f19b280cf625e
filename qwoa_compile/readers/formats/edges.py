"""Edge lists: two vertices, numbered or named, and perhaps a weight on each row."""

import re
import unicodedata

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem
from qwoa_compile.limits import MAX_VARIABLES, check_limit
from qwoa_compile.problems.inputs import headings
from qwoa_compile.problems.inputs.pairs import Pairs
from qwoa_compile.readers.building import pairs_problem
from qwoa_compile.readers.notation import is_number
from qwoa_compile.readers.pairs import vertex_indices
from qwoa_compile.readers.sheet import Sheet, read_sheet
from qwoa_compile.readers.source import LineError, Source

NETWORKX_DATA = re.compile(r"\{(?:'[^{}\n]*)?\}[ \t]*$", re.MULTILINE)
DIMOD_VARTYPE = re.compile(r"\A\s*#\s*vartype\s*=\s*(binary|spin)", re.IGNORECASE)
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]*)")


def read(source: Source) -> Problem:
    source.text = NETWORKX_DATA.sub(_weight_alone, source.text)
    return from_sheet(source, read_sheet(source))


def _weight_alone(data: re.Match[str]) -> str:
    """networkx ends each line with a dictionary, which is searched and never evaluated."""
    found = _WEIGHT.search(data[0])
    return found[1] if found else "1"


def from_sheet(source: Source, sheet: Sheet) -> Problem:
    sheet = _with_headings_settled(source, sheet)
    columns = sheet.chosen_columns(source) or _columns(source, sheet)
    if len(columns) not in (2, 3):
        raise InputError("An edge list needs two columns of vertices, and may have one of weights. Check `columns`.")
    n, ends, names = _vertices(source, sheet, columns[:2])
    pairs = Pairs(n, ends, sheet.numbers(columns[2:]).ravel() if columns[2:] else None, names)
    vartype = DIMOD_VARTYPE.match(source.text)
    if vartype:
        problem = source.options.problem or ("ising" if vartype[1].lower() == "spin" else "qubo")
    else:
        problem = source.problem("maxcut", "graph", "entries")
    return pairs_problem(source, pairs, problem)


def _with_headings_settled(source: Source, sheet: Sheet) -> Sheet:
    """Names above names are headings or an edge. Usual headings show the one, and names that recur the other."""
    if source.options.header is not None:
        return sheet
    either = "Say `header=True` if it holds headings, or `header=False` if it is an edge."
    if len(sheet.codes) == 1 and not sheet.headings and headings.names_ends(sheet.row(0)) and not any(sheet.numeric):
        return sheet.under_headings(source)
    if sheet.headings is None and not any(sheet.numeric) and len(sheet.codes) > 1:
        usual, recurs = bool(headings.names_ends(sheet.row(0))), np.isin(sheet.codes[0, :2], sheet.codes[1:, :2]).any()
        if usual == recurs:
            raise LineError(sheet.lines[0], f"The first row can be read two ways. {either}")
        return sheet.under_headings(source) if usual else sheet
    if sheet.above and not all(sheet.numeric[:2]):
        vertices = {sheet.cells[code] for code in np.unique(sheet.codes[:, :2])} - {""}
        for line, cells in sheet.above:
            if 2 <= sum(map(bool, cells)) <= sheet.width and vertices & set(filter(None, cells[:3])):
                raise LineError(line, f"The row names a vertex, but has no weight. {either}")
    return sheet


def _columns(source: Source, sheet: Sheet) -> list[int]:
    if sheet.headings is None:
        if sheet.width > 3:
            raise InputError(f"The rows have {sheet.width} cells. Pick vertices and weights, as in `columns='1,2,3'`.")
        return list(range(sheet.width))
    indexed = sheet.width > 2 and headings.is_id(sheet.headings[0]) and not headings.is_id(sheet.headings[1])
    indexed = indexed and (sheet.width > 3 or sheet.heading(2) not in headings.WEIGHTS)
    ends = headings.names_ends(sheet.headings) or list(range(indexed, min(indexed + 2, sheet.width)))
    others = [column for column in range(sheet.width) if column not in ends]
    weights = [column for column in others if sheet.heading(column) in headings.WEIGHT]
    weights = weights or [c for c in others if sheet.numeric[c] and not headings.is_id(sheet.headings[c])]
    if len(weights) > 1:
        choices = " and ".join(map(sheet.label, weights[:4]))
        raise InputError(f"Columns {choices} could each be the weight. Pick two vertices and a weight with `columns`.")
    if weights and sheet.heading(weights[0]) not in headings.WEIGHT:
        source.note(f"Column {sheet.label(weights[0])} is read as the weight. `columns` changes that.")
    if unused := [sheet.label(column) for column in others if column not in weights]:
        source.note(f"Columns left out: {', '.join(unused):.200}. `columns` changes that.")
    return ends + weights


def _vertices(source: Source, sheet: Sheet, columns: list[int]) -> tuple[int, np.ndarray, list[str] | None]:
    """How many there are, each edge's two from 0, and their names."""
    used, first, which = np.unique(sheet.codes[:, columns], return_index=True, return_inverse=True)
    check_limit(len(used), MAX_VARIABLES, "vertices")
    order = np.argsort(first)
    names, lines = [sheet.cells[code] for code in used[order]], sheet.lines[first[order] // 2]
    ends = np.argsort(order)[which].reshape(-1, 2)
    for name, line in zip(names, lines, strict=True):
        if not name.strip("-<>=:"):
            raise LineError(line, "A vertex is missing. Give two on each row, with only a separator between them.")
    numbering = source.use("numbering")
    words = [place for place, name in enumerate(names) if not is_number(name)]
    if numbering == "names" or (numbering is None and 2 * len(words) >= len(names)):
        if numbering is None:
            _refuse_near_twins(names, lines)
        return len(names), ends, names
    for place in words[:1]:
        message = (
            f"The vertex {names[place]!r:.40} is not a number, as others are. Correct it, or use `numbering='names'`."
        )
        raise LineError(lines[place], message)
    labels = np.array([sheet.parse(line, name) for name, line in zip(names, lines, strict=True)])
    for place in np.flatnonzero((labels % 1 != 0) | (labels < 0))[:1]:
        advice = "Use whole numbers from 0 or 1, or `numbering='names'`. For points or a matrix, give `problem`."
        raise LineError(lines[place], f"The vertex {names[place]:.40} is not a whole number, 0 or more. {advice}")
    return _numbered(source, labels, lines, ends, numbering)


def _numbered(
    source: Source, labels: np.ndarray, lines: np.ndarray, ends: np.ndarray, numbering: str | None
) -> tuple[int, np.ndarray, list[str] | None]:
    distinct, rank = np.unique(labels, return_inverse=True)
    first = int(numbering or distinct[0] > 0)
    n = max(1, int(distinct[-1]) + 1 - first)
    if numbering is None and (distinct[0] > 1 or n > 2 * len(distinct)):
        if distinct[-1] >= 2**53:
            raise InputError("The vertex numbers are too long to keep apart. Use `numbering='names'`.")
        source.note(f"Only the {len(distinct):,} numbers listed are vertices. `numbering='0'` or 1 adds those between.")
        return len(distinct), rank[ends], [f"{label:.0f}" for label in distinct]
    check_limit(n, MAX_VARIABLES, "vertices", "If the numbers are only labels, use `numbering='names'`.")
    if numbering is None and first:
        source.note("Vertices are numbered from 1, as 0 never appears. `numbering='0'` changes that.")
    if numbering is None and n > len(distinct):
        source.note(
            f"Numbers on no edge ({n - len(distinct):,}) are isolated vertices. `numbering='names'` drops them."
        )
    indices = vertex_indices(labels[:, None], lines, n, first).ravel()
    return n, indices[ends], [str(vertex + 1) for vertex in range(n)] if first else None


def _refuse_near_twins(names: list[str], lines: np.ndarray) -> None:
    """Letters such as a and A are often meant to differ. Words such as Ann and ANN seldom are."""
    seen: dict[str, str] = {}
    for name, line in zip(names, lines, strict=True):
        twin = seen.setdefault(" ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split()), name)
        if twin != name and sum(map(str.isalpha, name)) > 1:
            advice = "Spell them alike, or keep them apart with `numbering='names'`."
            raise LineError(line, f"{name!r:.40} and {twin!r:.40} may be one vertex or two. {advice}")
