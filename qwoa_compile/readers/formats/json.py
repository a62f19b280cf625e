"""JSON: a problem, a saved program, or a serialised dimod model."""

import re
from dataclasses import replace
from typing import Any

from qwoa_compile.errors import InputError
from qwoa_compile.ir.program import Problem, Program
from qwoa_compile.ir.storage import FORMAT, program_from_json
from qwoa_compile.problems.constraints.penalties import with_weights
from qwoa_compile.problems.inputs.arrays import numbers
from qwoa_compile.problems.inputs.entries import holds_entries
from qwoa_compile.problems.inputs.fields import COMMON_KEYS, Fields, fields_of, listed, word
from qwoa_compile.problems.registry import PROBLEMS, kind_of, problem_name
from qwoa_compile.readers.json_text import line_of, parse_json, refuse_gaps
from qwoa_compile.readers.sense import with_sense
from qwoa_compile.readers.source import LineError, Source

_PATH = re.compile(r"`?[^\s\[`]+(?:\[[\d, ]+\]|\.[^\s\[]+)*")


def read(source: Source) -> Problem | Program:
    document = parse_json(source)
    if isinstance(document, list) and source.options.problem:
        document = _of_bare_list(document, source.options.problem)
    if not isinstance(document, dict):
        raise InputError('The JSON is not an object. Start it like {"problem": "maxcut", …}; see `qwoa example`.')
    if document.get("format") == FORMAT or "format_version" in document:
        refuse_gaps(source)
        return program_from_json(document)
    if document.get("type") == "BinaryQuadraticModel":
        document = _of_dimod(document)
    keys = COMMON_KEYS
    try:
        name = _problem_name(source, document)
        keys |= kind_of(name).keys
        return _problem(source, name, fields_of(document, keys))
    except InputError as error:
        # A message about one value starts with its path, such as terms[2].values[0, 1].
        start = _PATH.match(str(error))
        path = [int(s) if s.isdecimal() else s for s in re.findall(r"[^\[\]., `]+", start[0] if start else "")]
        line = line_of(source, path, lambda key, step: step in (key, keys.name_of(key)))
        raise error if line is None else LineError(line, str(error)) from None


def _problem_name(source: Source, document: Fields) -> str:
    """The file's own word stands, unless the user asks for another problem with the same keys."""
    stated = next((problem_name(v) for key, v in document.items() if COMMON_KEYS.name_of(key) == "problem"), None)
    asked = source.options.problem
    if stated is None:
        if asked is None:
            raise InputError(f'The key "problem" is missing. Add it, or give `problem`: one of {", ".join(PROBLEMS)}.')
        return asked
    same_graph = asked is not None and kind_of(asked).from_graph and kind_of(asked).keys == kind_of(stated).keys
    return asked if asked and same_graph else stated


def _problem(source: Source, name: str, fields: Fields) -> Problem:
    sense = source.options.sense or word(fields, "sense", {"min": "min", "max": "max"})
    source.assume(sense=sense)
    kind = kind_of(name)
    if kind.from_json is None:
        raise InputError(f"A {name} is read from an LP or MPS file. In JSON, write it as a custom problem.")
    problem = with_sense(kind.from_json(fields, source), sense)
    sizes = () if kind.checks_sizes else (("n", problem.space.n), ("k", source.options.k or problem.space.k))
    for key, size in sizes:
        if fields.get(key, size) != size and not (key == "k" and source.options.k):
            raise InputError(f"{key} is {fields[key]!r:.40}, but the data make it {size}. Correct or remove it.")
    if "penalty" in fields:
        weights = numbers(fields["penalty"], "penalty", (None,)).tolist()
        problem = replace(problem, objective=with_weights(problem.objective, weights))
    return problem


def _of_bare_list(rows: list[Any], problem: str) -> Any:
    """A matrix, edges or points with no object around them."""
    kind = kind_of(problem)
    if kind.from_points and (
        not kind.from_matrix or all(isinstance(row, list) and len(row) == 2 != len(rows) for row in rows)
    ):
        return {"points": rows}
    if not kind.keys.name_of("matrix"):
        return rows
    return {"edges" if holds_entries(rows) else "matrix": rows}


def _of_dimod(document: Fields) -> Fields:
    """The output of dimod's `to_serializable`, as a problem of our own."""
    kind = {"BINARY": "qubo", "SPIN": "ising"}.get(str(document.get("variable_type")))
    columns = [listed(document, f"quadratic_{part}") for part in ("head", "tail", "biases")]
    if kind is None or any(len(column) != document.get("num_interactions") for column in columns):
        raise InputError("The dimod model is damaged. Save its to_serializable() again.")
    return {
        "problem": kind,
        "names": [str(label) for label in listed(document, "variable_labels")],
        "linear": listed(document, "linear_biases"),
        "edges": [list(entry) for entry in zip(*columns, strict=True)],
        "offset": document.get("offset"),
    }
