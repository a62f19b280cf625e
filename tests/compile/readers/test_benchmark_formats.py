import itertools
import json
import math

import networkx as nx
import numpy as np
import pytest

import qwoa_compile as qc
from tests.compile.readers.samples import SAMPLES, values


def test_every_published_instance_has_its_published_value(shared):
    for row in json.loads((shared / "instances/index.json").read_text()):
        path, options = shared / "instances" / row["path"], {"k": row.get("k")}
        if row["problem"] == "cflp":
            options["format"] = row["format"]
        if row["format"] == "qbsolv":
            options["sense"] = row["sense"]
        if row["path"].endswith("sample.lp"):
            with pytest.raises(qc.InputError, match="z is continuous"):
                qc.load(path)
            continue
        problem = qc.load(path, **options)
        assert (problem.about.kind, problem.space.n, problem.objective.sense) == (
            row["problem"],
            row["n"],
            row["sense"],
        )
        assert bool(problem.about.infeasible) == (row["value"] is None), path
        if isinstance(row["value"], list):
            assert [qc.load(path, instance=i).value(x) for i, x in enumerate(row["solution"], 1)] == row["value"]
        elif row["value"] is not None:
            assert problem.value(row["solution"]) == pytest.approx(row["value"], abs=1e-6), path
            assert problem.is_valid(row["solution"]), path


def test_the_complement_finds_cliques(read):
    graph = nx.gnp_random_graph(7, 0.6, seed=1)
    text = f"p col 7 {len(graph.edges)}\n" + "".join(f"e {v + 1} {u + 1}\n" for u, v in graph.edges)
    problem = read(text, complement=True)
    found = {x for x in itertools.product((0, 1), repeat=7) if problem.is_valid(x)}
    assert found == {tuple(int(v in clique) for v in graph) for clique in [[], *nx.enumerate_all_cliques(graph)]}


@pytest.mark.parametrize("declared", [435, 870])
@pytest.mark.parametrize("pairs", [itertools.combinations, itertools.permutations])
def test_dimacs_headers_count_edges_in_several_ways(read, pairs, declared):
    text = f"p edge 30 {declared}\n" + "".join(f"e {u} {v}\n" for u, v in pairs(range(1, 31), 2))
    assert read(text, problem="maxcut").value([1] + [0] * 29) == 29


def test_rudy_or_biq_mac_is_decided_on_evidence(read):
    text = "3 2\n1 2 5\n2 3 7\n"
    assert "`format='biqmac'`" in read(text).about.notes[0]
    assert read(text).value([1, 1, 0]) == 7
    for options in ({"name": "file.sparse.gz"}, {"problem": "qubo"}, {"format": "biqmac"}):
        assert read(text, **options).value([1, 1, 0]) == 2 * 5
    assert "`format='rudy'`" in read(SAMPLES["biqmac"].text).about.notes[0]
    assert read(SAMPLES["biqmac"].text, problem="maxcut").value([1, 1, 0]) == 9
    assert read("3 2\n0 1 5\n1 2 7\n", numbering="0").value([1, 1, 0]) == 7


def test_a_qubo_listed_in_both_triangles_is_not_doubled_again(read):
    assert read("2 3\n1 1 1\n1 2 5\n2 1 5\n").value([1, 1]) == 1 + 5 + 5


@pytest.mark.parametrize("wrap", [1, 4, 7, 99])
@pytest.mark.parametrize("header", ["4", "4 123", "4 123 120"])
def test_qaplib_rows_may_wrap_anywhere(read, header, wrap):
    pair = np.random.default_rng(0).integers(9, size=(2, 4, 4))
    body = "\n".join(" ".join(map(str, pair.ravel()[at : at + wrap])) for at in range(0, 32, wrap))
    assert values(read(f"{header}\n{body}", "file.dat")) == values(qc.quadratic_assignment(*pair))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 0\n", {"format": "rudy"}),
        ("p edge 1 0\n", {"problem": "maxcut"}),
        ("p qubo 0 1 0 0\n", {}),
        ("1\n0\n7\n", {"problem": "qap"}),
        ("1 1\n5 0\n1\n0\n", {"format": "orlib-cap"}),
        ("DIMENSION: 1\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 5 5\n", {}),
    ],
)
def test_one_variable_and_nothing_to_gain(read, text, options):
    problem = read(text, **options)
    assert (problem.space.n, set(values(problem))) == (1, {0})


def test_the_wrong_facility_layout_is_pointed_out(read):
    text = "2 2\n9 100\n9 200\n1 2\n1 4\n2 8\n"
    assert "suggest `format='holmberg'`" in read(text, format="orlib-cap").about.notes[0]
    assert not read(text, format="holmberg").about.notes


@pytest.mark.parametrize("order", ["ROW", "COL"])
@pytest.mark.parametrize("side", ["UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG"])
def test_tsplib_triangles(read, side, order):
    half = np.triu(2 ** np.arange(25).reshape(5, 5), 1)
    matrix = half + half.T
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(5) for b in range(5)]
    kept = [matrix[i, j] for i, j in cells if ("DIAG" in side if i == j else (i < j) == ("UPPER" in side))]
    text = f"DIMENSION : 5\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {side}_{order}\nEDGE_WEIGHT_SECTION\n"
    assert values(read(text + " ".join(map(str, kept)))) == values(qc.travelling_salesman(matrix))


@pytest.mark.parametrize(
    ("kind", "city", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # A half rounds up, never to even.
        ("EUC_3D", "2 3 6.1", 7),
        ("MAN_2D", "1.3 -1.3", 3),
        ("MAN_3D", "1 2 -3", 6),
        ("MAX_2D", "1.6 -4.4", 4),
        ("MAX_3D", "1 2 -3.5", 4),
        ("CEIL_2D", "3 4.01", 6),
        ("ATT", "10 1", 4),
        ("ATT", "9 3", 3),
        ("GEO", "0 -1.54", int(6378.388 * math.radians(1 + 54 / 60) + 1)),
    ],
)
def test_tsplib_distances(read, kind, city, distance):
    origin = " 0" * len(city.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {city}\n"
    assert read(text).value([0, 1]) == 2 * distance
