"""MPS files, fixed and free. HiGHS reads the linear part.

It is given nothing else, as it passes over some spellings of the sense, takes a section that it does not know for more
rows, and refuses quadratic constraints and indicators. Whatever it would warn of and ignore is refused.
"""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Sense
from qwoa_compile.ir.program import Problem
from qwoa_compile.problems.models.building import model_problem
from qwoa_compile.problems.models.model import Model, Polynomial, Row, Variable, bound_of, total
from qwoa_compile.readers.mps_sections import WITHOUT_VALUE, Section, number_in, sections_of
from qwoa_compile.readers.source import LineError, Source

_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
_INTEGER_BOUNDS = {"LI": "LO", "UI": "UP"}
_SENSE_COMMENT = re.compile(r"^\*\s*(?:SENSE|OBJSENSE)\s*:?\s*(MAX|MIN)", re.IGNORECASE | re.MULTILINE)


class _Names(NamedTuple):
    """HiGHS sees numbers for names, so that none can have a space or be taken for a keyword."""

    objective: str | None
    rows: dict[str, int]
    unused: set[str]
    columns: dict[str, int]


class _Bound(NamedTuple):
    kind: str
    column: str
    value: str


def read(source: Source) -> Problem:
    sections = sections_of(source)
    names = _names(source, sections)
    linear = _read_by_highs("".join(f"{line}\n" for line in _linear_part(source, sections, names)), names)
    steps = [int(kind) for kind in linear.integrality_] or [0] * linear.num_col_
    bounds = zip(names.columns, linear.col_lower_, linear.col_upper_, steps, strict=True)
    variables = [Variable(name, bound_of(low), bound_of(high), step) for name, low, high, step in bounds]
    terms: dict[str | None, Polynomial] = defaultdict(dict)
    terms[names.objective] = {(): linear.offset_} | {(j,): float(cost) for j, cost in enumerate(linear.col_cost_)}
    row_names, matrix = list(names.rows), linear.a_matrix_
    starts, places, values = matrix.start_, matrix.index_, matrix.value_
    for column in range(linear.num_col_):
        for entry in range(starts[column], starts[column + 1]):
            terms[row_names[places[entry]]][column,] = values[entry]
    for section in sections:
        if section.name in _QUADRATIC:
            owner = names.objective if section.name in ("QUADOBJ", "QMATRIX") else section.argument or names.objective
            if owner != names.objective:
                _known(section.line, str(owner), names.rows, "ROWS")
            terms[owner] = total(terms[owner], _products(section, names))
    limits = zip(row_names, linear.row_lower_, linear.row_upper_, strict=True)
    rows = [Row(name, terms[name], bound_of(low), bound_of(high)) for name, low, high in limits]
    for line, (_, row, switch, value) in _lines(sections, "INDICATORS"):
        place, bit = _known(line, row, names.rows, "ROWS"), _known(line, switch, names.columns, "COLUMNS")
        try:
            rows[place] = rows[place].only_if(bit, int(value), variables[bit])
        except InputError as error:
            raise LineError(line, str(error)) from None
    model = Model(source.options.sense or _sense(source, sections), variables, total(terms[names.objective]), rows)
    return model_problem(model, structure=source.use("structure", True))


def _lines(sections: Sequence[Section], *kinds: str) -> list[tuple[int, list[str]]]:
    return [line for section in sections if section.name in kinds for line in section.lines]


def _sense(source: Source, sections: Sequence[Section]) -> Sense:
    for _, (sense,) in _lines(sections, "OBJSENSE"):
        return "max" if sense.upper().startswith("MAX") else "min"
    if comment := _SENSE_COMMENT.search(source.text):  # PuLP writes it so.
        return "max" if comment[1].upper() == "MAX" else "min"
    source.note("The file states no sense, so the objective is minimised. `sense='max'` changes that.")
    return "min"


def _names(source: Source, sections: Sequence[Section]) -> _Names:
    kinds: dict[str, str] = {}
    for line, (kind, name) in _lines(sections, "ROWS"):
        if name in kinds:
            raise LineError(line, f"The row {name!r:.40} is declared twice. Give each its own name.")
        kinds[name] = kind.upper()
    free = [name for name, kind in kinds.items() if kind == "N"]
    objective = free[0] if free else None
    for line, (stated,) in _lines(sections, "OBJNAME"):
        if (objective := stated) not in free:
            raise LineError(line, f"OBJNAME is {objective!r:.40}, which is no row of type N. Correct it.")
    if unused := [name for name in free if name != objective]:
        source.warn(f"The objective is {objective}. The other rows of type N are unused: {', '.join(unused):.200}.")
    columns = dict.fromkeys(cells[0] for _, cells in _lines(sections, "COLUMNS") if cells[1] != "'MARKER'")
    rows = (name for name, kind in kinds.items() if kind != "N")
    return _Names(objective, _numbered(rows), set(unused), _numbered(columns))


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}


def _known(line: int, name: str, places: dict[str, int], section: str) -> int:
    if name not in places:
        raise LineError(line, f"{name!r:.40} is not in {section}. Declare it there, or correct the name.")
    return places[name]


def _linear_part(source: Source, sections: Sequence[Section], names: _Names) -> Iterator[str]:
    """The linear model in free MPS."""
    yield from ("NAME model", "ROWS", " N objective")
    for _, (kind, name) in _lines(sections, "ROWS"):
        if name in names.rows:
            yield f" {kind.upper()} r{names.rows[name]}"
    yield "COLUMNS"
    entries: dict[str, dict[str, float]] = defaultdict(dict)
    bounds = list(_bounds(sections, names))
    integers, is_integer = {bound.column for bound in bounds if bound.kind in _INTEGER_BOUNDS}, False
    for line, (column, *cells) in _lines(sections, "COLUMNS"):
        if cells[0] == "'MARKER'":
            is_integer = cells[1] == "'INTORG'"
            continue
        _add_entries(line, cells, entries[column], names)
        if is_integer:
            integers.add(column)
    for column, place in names.columns.items():
        lines = [f" c{place} {row} {value!r}" for row, value in ({"objective": 0.0} | entries[column]).items()]
        yield from [" M 'MARKER' 'INTORG'", *lines, " M 'MARKER' 'INTEND'"] if column in integers else lines
    for kind in ("RHS", "RANGES"):
        values: dict[str, float] = {}
        sets: set[str] = set()
        for line, cells in _lines(sections, kind):
            _in_one_set(line, cells[: len(cells) % 2], sets)
            _add_entries(line, cells[len(cells) % 2 :], values, names)
        yield kind
        yield from (f" set {row} {value!r}" for row, value in values.items())
    yield "BOUNDS"
    # HiGHS warns of an integer's bound that is huge, which is how Pyomo writes none.
    yield from (f" {_INTEGER_BOUNDS.get(kind, kind)} set c{names.columns[c]} {value}" for kind, c, value in bounds)
    if bits := integers - {bound.column for bound in bounds}:
        source.note(f"Integers with no bounds ({len(bits):,}) are bits, as is the convention in MPS.")
    yield "ENDATA"


def _bounds(sections: Sequence[Section], names: _Names) -> Iterator[_Bound]:
    sets: set[str] = set()
    for line, (kind, *cells) in _lines(sections, "BOUNDS"):
        has_value = kind.upper() not in WITHOUT_VALUE
        # The name of the set of bounds may be left out.
        is_named = len(cells) == 3 or (not has_value and len(cells) == 2 and cells[1] in names.columns)
        _in_one_set(line, cells[:is_named], sets)
        column, *value = cells[is_named:]
        _known(line, column, names.columns, "COLUMNS")
        yield _Bound(kind.upper(), column, repr(number_in(value[0])) if has_value else "")


def _add_entries(line: int, cells: Sequence[str], entries: dict[str, float], names: _Names) -> None:
    for row, value in zip(cells[::2], cells[1::2], strict=True):
        if row not in names.unused:
            key = "objective" if row == names.objective else f"r{_known(line, row, names.rows, 'ROWS')}"
            if key in entries:
                raise LineError(line, f"This is a second entry for the row {row:.40}. Keep one.")
            entries[key] = number_in(value)


def _in_one_set(line: int, name: Sequence[str], sets: set[str]) -> None:
    sets.update(name)
    if len(sets) > 1:
        raise LineError(line, f"{name[0]!r:.40} starts a second set of values in this section. Keep one set.")


def _read_by_highs(text: str, names: _Names) -> Any:
    import highspy

    highs, log = highspy.Highs(), list[str]()
    limits = {"small_matrix_value": 1e-12, "large_matrix_value": highspy.kHighsInf, "infinite_cost": highspy.kHighsInf}
    for option, value in ({"log_to_console": False} | limits).items():
        highs.setOptionValue(option, value)
    highs.cbLogging.subscribe(lambda event: log.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        path.write_text(text, encoding="ascii")
        status = highs.readModel(str(path))
    faults = [line.partition(":")[2] for line in log if line.startswith(("WARNING", "ERROR"))]
    # Bounds that cross are kept as they are, and refused later by the variable's name.
    faults = [fault for fault in faults if "inconsistent bounds" not in fault]
    if faults or status == highspy.HighsStatus.kError:
        own = {"r": list(names.rows), "c": list(names.columns)}
        fault = re.sub(r'"([rc])(\d+)"', lambda name: own[name[1]][int(name[2])], " ".join("".join(faults[:1]).split()))
        raise InputError(f"HiGHS cannot read all of it ({fault}). Correct that, or save the model as an LP file.")
    return highs.getLp()


def _products(section: Section, names: _Names) -> Polynomial:
    """xᵀQx for QCMATRIX, and half of it otherwise. QUADOBJ and QSECTION may list one triangle of Q alone."""
    entries: dict[tuple[int, ...], float] = {}
    for line, (*columns, value) in section.lines:
        pair = tuple(_known(line, column, names.columns, "COLUMNS") for column in columns)
        if pair in entries:
            raise LineError(line, f"This is a second entry for {' and '.join(columns):.80}. Keep one.")
        entries[pair] = number_in(value)
    apart = [pair for pair in entries if pair[0] != pair[1]]
    is_symmetric = all(entries.get(pair[::-1]) == entries[pair] for pair in apart)
    is_triangle = section.name in ("QUADOBJ", "QSECTION") and not any(pair[::-1] in entries for pair in apart)
    if not (is_symmetric or is_triangle):
        raise LineError(
            section.line, f"The matrix in {section.name} is not symmetric. List each pair both ways, alike."
        )
    scale = 1.0 if section.name == "QCMATRIX" else 0.5
    mirrored = [{pair[::-1]: entries[pair] for pair in apart}] if is_triangle else []
    return total(*({tuple(sorted(pair)): scale * q} for part in (entries, *mirrored) for pair, q in part.items()))
