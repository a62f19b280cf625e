"""The offset and the scale of an objective, which formats with no place for them keep in comments."""

import re
from dataclasses import replace

from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.program import Problem
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems.registry import kind_of
from qwoa_compile.readers.notation import decimal_mark, number_parser
from qwoa_compile.readers.source import LineError, Source

_NAME = (
    r"(?<![a-z])(?:(?:objective|obj|energy|constant)[ _-]?)?(?:offset|constant|scale|scaling)(?:[ _-]?(?:term|factor))?"
)
_NUMBER = r"[-+−]?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:e[-+]?\d+)?"
_LINE_START = r'^[ \t"]*(?:(?:#+|%+|//|c(?=\s))[ \t]*)?'
_COMMENT = re.compile(r'[ \t"]*(?:#|%|//|c\s)', re.IGNORECASE)
_ALONE = re.compile(rf'{_LINE_START}({_NAME})[ \t:=,;"]+({_NUMBER})[ \t,;"]*$', re.IGNORECASE)
_ASSIGNED = re.compile(rf"({_NAME})[ \t]*[:=][ \t]*({_NUMBER})(?=[,;]?(?:\s+[^\W\d]|\s*\(|\s*$))", re.IGNORECASE)
_MENTION = re.compile(r"offset|constant|scal(?:e|ing)", re.IGNORECASE)
_BESIDE_A_NUMBER = re.compile(rf"{_NAME}\b\D{{0,20}}\d", re.IGNORECASE)


def with_stated_constants(source: Source, problem: Problem) -> Problem:
    """scale · (objective + offset), as bqpjson defines it. QOBLIB's ObjectiveOffset is the case of scale 1."""
    stated = _stated(source)
    if not stated:
        return problem
    said = " and ".join(f"{name} {value:.15g}" for name, value in stated.items())
    if not (kind := kind_of(problem.about.kind)).from_entries:
        advice = "" if kind.from_points else " `problem='qubo'` or ising uses it."
        source.warn(f"The comments give the {said}, unused in {problem.about.kind}.{advice}")
        return problem
    source.note(f"The comments give the {said}, and the objective is scale × (terms + offset).")
    return rescaled(problem, stated.get("scale", 1), stated.get("offset", 0))


def rescaled(problem: Problem, scale: float, offset: float) -> Problem:
    """A problem without penalties, with the objective scale · (objective + offset)."""
    (term,) = problem.objective.terms
    tables = (table.scaled(scale) for table in (Table.constant(offset), *term.tables))
    terms = (Term(tuple(table for table in tables if not table.is_zero)),)
    return replace(problem, objective=replace(problem.objective, terms=terms))


def _stated(source: Source) -> dict[str, float]:
    stated: dict[str, float] = {}
    for line, text in source.lines() if _MENTION.search(source.text) else ():
        if not _MENTION.search(text):
            continue
        is_comment = _COMMENT.match(text)
        found = _ALONE.findall(text) or (_ASSIGNED.findall(text) if is_comment else [])
        if not found and is_comment and _BESIDE_A_NUMBER.search(text):
            source.warn(f"Line {line} may give an offset or a scale, and is unused. Write it as in `# offset 1.5`.")
        for name, number in found:
            name = "scale" if "scal" in name.lower() else "offset"
            value = number_parser(decimal_mark(source, [(line, [number])]))(line, number)
            if stated.setdefault(name, value) != value:
                raise LineError(line, f"The {name} is given twice, with different values. Keep one.")
    return stated
