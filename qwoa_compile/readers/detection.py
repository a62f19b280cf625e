"""Which format a file is in, from its content first and then its name."""

import re
from itertools import chain, islice, takewhile

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_VALUES, MAX_VARIABLES
from qwoa_compile.problems.registry import kind_of
from qwoa_compile.readers import unread
from qwoa_compile.readers.formats import edges
from qwoa_compile.readers.json_text import parse_json
from qwoa_compile.readers.lp_tokens import SENSE
from qwoa_compile.readers.matrices.grid import Cell, cell_type
from qwoa_compile.readers.notation import is_number
from qwoa_compile.readers.numbers import after_titles
from qwoa_compile.readers.registry import FORMATS, module_of
from qwoa_compile.readers.rows import rows, separator_of
from qwoa_compile.readers.sites import layouts_that_fit, number_count
from qwoa_compile.readers.source import Source

_EDGE_SUFFIXES = (".edges", ".edgelist", ".el")
_RUDY_SUFFIXES = (".rud", ".rudy", ".mc", ".gset")
_OWN_FORMATS = {"knapsack": "knapsack", "maxsat": "cnf"}
_WHOLE = re.compile(r"\+?([0-9]{1,18})(?:[.,]0*)?")
_QS_COMMENT = re.compile(r"^#\s*(?:ObjectiveOffset|Vars Non-zeros)", re.MULTILINE)
_START = 2**18


def detect(source: Source) -> str:
    if source.data.startswith(b"\x93NUMPY"):
        return "npy"
    if source.data.startswith(b"DIMOD"):
        return "dimod"
    if source.is_workbook:
        return _by_shape(source) or "xlsx"
    start = source.text[:_START]
    unread.refuse_text(start)
    for name, format in FORMATS.items():
        if format.signature and re.search(format.signature, start, re.IGNORECASE | re.MULTILINE):
            return name
    for name, format in FORMATS.items():
        # Plain lists of cities are often named .tsp.
        if source.suffix in format.suffixes and (source.suffix != ".tsp" or source.options.problem is None):
            return name
    unread.refuse_suffix(source.suffix)
    if own := _OWN_FORMATS.get(source.options.problem or ""):
        return own
    if re.search(f"(?im){SENSE}", start) and re.search(
        r"(?im)^[ \t]*(?:end|subject to|binary|binaries)[ \t]*$", source.text
    ):
        return "lp"
    if edges.NETWORKX_DATA.search(start) or edges.DIMOD_VARTYPE.match(start):
        return "edges"
    return _by_shape(source) or ("edges" if source.suffix in _EDGE_SUFFIXES else "csv")


def kind_of_json(source: Source) -> str:
    document = parse_json(source)
    return next(
        (name for name, format in FORMATS.items() if format.is_json and module_of(name).holds(document)), "json"
    )


def _by_shape(source: Source) -> str | None:
    """The benchmark format that a file of numbers is in. Each starts with a header, which a plain table lacks."""
    problem = source.options.problem
    kind = None if problem is None else kind_of(problem)
    titles, first, rest = after_titles(rows(source))
    if (kind and kind.from_points and not kind.from_graph) or first is None or not all(map(is_number, first[1][:3])):
        return None
    if any(Cell.WORD not in map(cell_type, cells) for _, cells in islice(rows(source), len(titles))):
        return None  # These are no titles, but rows of a matrix with gaps.
    head = [int(size[1]) for size in takewhile(bool, map(_WHOLE.fullmatch, first[1][:3])) if size]
    widths = np.fromiter((len(cells) for _, cells in chain([first], rest)), np.int64)
    even = bool((widths == widths[0]).all())
    has_sizes = widths[0] == len(head) == 2 and len(widths) > 1 and widths[1] == 3
    if source.suffix == ".graph" and len(head) > 1 and widths[1:].sum() == 2 * head[1] and len(widths) - 1 == head[0]:
        unread.refuse_suffix(".metis")
    if problem is None and head and _has_rows_of_a_knapsack(head[0], widths.tolist()):
        raise InputError(f"The file looks like a knapsack of {head[0]} items. Say `problem='knapsack'` if it is.")
    if kind and kind.from_matrix and _is_triangle(source, widths):
        return None
    if problem in ("tsp", "ising"):
        return "rudy" if has_sizes else None
    if problem in (None, "qubo") and has_sizes and (source.suffix == ".qs" or _QS_COMMENT.search(source.text[:_START])):
        return "biqmac"
    if problem == "qap":
        return None if even and len(widths) == 2 * widths[0] else "qaplib"
    if problem == "cflp":
        raise _which_site_layout(head, widths)
    if even and widths[0] == 1:
        return "qaplib" if head and len(widths) == 1 + 2 * head[0] ** 2 and not source.options.k else None
    if even:
        return (
            _pairs_under_a_header(source, head, len(widths) - 1)
            if widths[0] == len(head) == 2 and problem != "qubo"
            else None
        )
    return _uneven(source, head, widths) if head else None


def _has_rows_of_a_knapsack(n: int, widths: list[int]) -> bool:
    """The layouts that no other format has: the capacity on a line of its own, or a solution on the last."""
    if n < 4 or len(widths) != n + 2:
        return False
    return widths in ([1, *[3] * n, 1], [1, 1, *[2] * n], [2, *[2] * n, n])


def _is_triangle(source: Source, widths: np.ndarray) -> bool:
    """Rows that each grow or shrink by one, but for a header above one entry, as in OR-Library or rudy."""
    if set(np.diff(widths).tolist()) not in ({1}, {-1}):
        return False
    if widths.tolist() == [1, 2, 3] and separator_of(source) is None:
        (_, instances), (_, sizes), _ = list(rows(source))[-3:]
        return (instances, sizes[1]) != (["1"], "1")
    return bool(len(widths) > 2 or widths.min() == 1)


def _uneven(source: Source, head: list[int], widths: np.ndarray) -> str | None:
    problem, total, usual = source.options.problem, int(widths.sum()), int(np.bincount(widths[1:]).argmax())
    sized = widths[0] == len(head) == 2
    if problem is None and total == (widths[0] if widths[0] <= 3 else 1) + 2 * head[0] ** 2:
        if not (sized and usual == 3 and head[1] == len(widths) - 1):
            return "qaplib"
        raise InputError("The file fits both a graph and a QAP. Say `format='rudy'` or `format='qaplib'`.")
    if sized and (usual == 3 or widths[1] == 3) and not (widths[1 : head[0] + 1] == 2).all():
        return _rudy_or_biqmac(source)
    # A file cut short has the wrong count, but still lists its sites in pairs before longer rows.
    lists_sites = head[0] > 1 and (widths[1 : head[0] + 1] == 2).all() and widths.max() > 3
    if problem is None and sized and (total - number_count(*head) in (0, 1) or lists_sites):
        raise _which_site_layout(head, widths)
    if problem in (None, "qubo") and widths[0] == 1 and widths[1] == 2 and widths.max() == 3:
        return "orlib-bqp"
    wide = usual > 3 or widths[1] == head[0] > 2
    if problem is None and widths[0] < min(3, widths[1]) and wide and (widths[0], len(widths) - 1) != (1, head[0]):
        return "qaplib"  # Its reader says how many numbers are missing.
    return None


def _rudy_or_biqmac(source: Source) -> str:
    problem = source.options.problem
    if problem is not None:
        return "biqmac" if problem == "qubo" else "rudy"
    if source.suffix in (".sparse", *_RUDY_SUFFIXES):
        return "biqmac" if source.suffix == ".sparse" else "rudy"
    if any(len(cells) == 3 and cells[0] == cells[1] for _, cells in rows(source)):
        source.note("Read as a Biq Mac QUBO, as it has entries on the diagonal. `format='rudy'` reads it as a graph.")
        return "biqmac"
    source.note("Read as a rudy graph for maxcut, as its diagonal is empty. `format='biqmac'` reads it as a QUBO.")
    return "rudy"


def _pairs_under_a_header(source: Source, head: list[int], count: int) -> str | None:
    """Whether the first pair is `n m` for the `count` unweighted edges after it."""
    n, m = head
    if source.suffix in _RUDY_SUFFIXES:
        return "rudy"
    if not count or source.options.k or source.options.header is not None:
        return None
    may_be_knapsack = 1 < count == n and source.options.problem is None and source.suffix not in _EDGE_SUFFIXES
    if m != count and m <= n + 1 and not may_be_knapsack:
        return None
    listed = {cell for _, cells in after_titles(rows(source))[2] for cell in cells}
    largest = max(int(cell) if cell.isdecimal() and len(cell) < 19 else n + 1 for cell in listed)
    # A small graph's first vertex may equal its count of other edges, but then its vertices are small numbers too.
    if may_be_knapsack and max(m, largest) > n + 2:
        raise InputError(
            f"The first line may be a knapsack's {n} items and its capacity (`problem='knapsack'`), or a graph's "
            "(`problem='maxcut'`). Say which."
        )
    if m != count and m <= n + 1:
        return None
    if largest > n - ("0" in listed) or (m != count and largest < n - 1):
        return None
    if m > n + 1 or m == n:  # As an edge it would lead far past the other vertices, or be a loop.
        source.note("The first line is read as the numbers of vertices and edges. `format='edges'` changes that.")
        return "rudy"
    raise InputError(f"The first line, {n} {m}, may be a header or an edge. Say `format='rudy'` or `format='edges'`.")


def _which_site_layout(head: list[int], widths: np.ndarray) -> InputError:
    small = len(head) > 1 and head[0] <= MAX_VALUES and head[1] <= MAX_VARIABLES
    fitting = layouts_that_fit(np.cumsum(widths), *head[:2]) if small else []
    hint = f" Its line breaks suggest {fitting[0]}." if len(fitting) == 1 else ""
    return InputError(
        "Two facility-location layouts have this header, with their numbers in different orders. "
        f"Say `format='orlib-cap'` or `format='holmberg'`.{hint}"
    )
