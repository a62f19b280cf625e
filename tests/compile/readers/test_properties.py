"""Seeded properties: damage never crashes a reader, and a valid file is never read as something else."""

import json
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qwoa_compile as qc
from qwoa_compile.problems.maxcut import maxcut_of_edges
from qwoa_compile.readers.registry import FORMATS
from tests.compile.readers.samples import SAMPLES, values

PIECES = ["", "0", "-1", "0.5", "1e999", "9" * 30, "nan", "null", "[]", "\n", " ", ",", ";", "\t", '"', "#", "x", "²"]
VALUES = [None, True, 0, -1, 0.5, 1e99, 10**400, "a", [], {}, [[]], [1], [None], {"a": 1}]
REPORTED = sorted(path for path in Path(__file__).with_name("cases").iterdir() if path.suffix != ".xlsx")
EXAMPLES = ["knapsack", "colouring", "picnic"]
EXAMPLES += [
    f"tiny-{name}" for name in ("cflp", "mis", "qubo", "kmeans", "ising", "maxsat", "knapsack", "portfolio", "cvrp")
]
WEIGHTS = st.sampled_from([-2, 0, 0.5, 1, 2, 3, 7])


def loads_or_refuses(read, text, **options):
    with suppress(qc.InputError):
        loaded = read(text, **options)
        problem = getattr(loaded, "problem", loaded)
        space = problem.space
        assert np.isfinite(problem.value(space.sample(1, 0)[0]))


@settings(max_examples=300)
@given(st.sampled_from(list(SAMPLES)), st.sampled_from([None] * len(FORMATS) + list(FORMATS)), st.data())
def test_damaged_text_loads_or_is_refused(read, name, format, data):
    pieces = re.findall(r"[\w.]+|\W", SAMPLES[name].text)
    for _ in range(data.draw(st.integers(1, 3))):
        pieces[data.draw(st.integers(0, len(pieces) - 1))] = data.draw(st.sampled_from(PIECES))
    loads_or_refuses(read, "".join(pieces), **{"format": format, **SAMPLES[name].options})


@settings(max_examples=300)
@given(st.sampled_from(REPORTED), st.sampled_from([None, "tsp", "maxcut", "mis", "qubo", "ising", "qap"]), st.data())
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_file_of_any_other_kind_loads_or_is_refused(read, path, problem, data):
    pieces = re.findall(r"[\w.]+|\W", path.read_text(encoding="utf-8"))
    for _ in range(data.draw(st.integers(0, 3))):
        pieces[data.draw(st.integers(0, len(pieces) - 1))] = data.draw(st.sampled_from(PIECES))
    loads_or_refuses(read, "".join(pieces), problem=problem)


@settings(max_examples=200)
@given(st.sampled_from(EXAMPLES), st.data())
def test_json_with_any_value_replaced_loads_or_is_refused(read, examples, tmp_path, name, data):
    path = examples / f"{name}.json"
    if data.draw(st.booleans()):
        qc.save_program(qc.make_program(qc.load(path)), path := tmp_path / "program.json")

    def damaged(value):
        if not isinstance(value, dict | list) or not value or not data.draw(st.integers(0, 5)):
            return data.draw(st.sampled_from(VALUES))
        key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
        value[key] = damaged(value[key])
        return value

    loads_or_refuses(read, json.dumps(damaged(json.loads(path.read_text()))))


@pytest.mark.parametrize(
    "name", ["rudy", "dimacs", "qaplib", "orlib-cap", "holmberg", "orlib-bqp", "qbsolv", "lp", "mps", "cnf", "knapsack"]
)
def test_a_file_that_declares_its_size_cannot_lose_a_line(read, name):
    lines = SAMPLES[name].text.splitlines(keepends=True)
    for kept in range(len(lines)):
        with pytest.raises(qc.InputError):
            read("".join(lines[:kept]), **SAMPLES[name].options | {"format": name})


@settings(max_examples=150)
@given(st.integers(2, 6), st.sampled_from(["rudy", "dimacs", "edges"]), st.sampled_from(" \t,;"), st.data())
def test_a_graph_is_detected_or_refused_and_never_misread(read, n, format, separator, data):
    extra = data.draw(st.sets(st.sampled_from([(u, v) for v in range(n) for u in range(v)])))
    pairs = data.draw(st.permutations(sorted(extra | {(0, n - 1)})))
    weights = [data.draw(WEIGHTS) for _ in pairs]
    header = {"rudy": f"{n}{separator}{len(pairs)}\n", "dimacs": f"p edge {n} {len(pairs)}\n", "edges": ""}[format]
    row = "e {} {} {}\n" if format == "dimacs" else "{} {} {}\n".replace(" ", separator)
    first = format != "edges"
    text = header + "".join(row.format(u + first, v + first, w) for (u, v), w in zip(pairs, weights, strict=True))
    options = {"numbering": "0"} if format == "edges" else {"problem": "maxcut"} if format == "dimacs" else {}
    try:
        problem = read(text, **options)
    except qc.InputError as error:
        assert re.search("`format|`problem", str(error))
        problem = read(text, format=format, **options)
    assert values(problem) == values(maxcut_of_edges(n, pairs, weights))
