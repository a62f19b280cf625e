"""Files of kinds that users reported, each with its optimum, and others of the same kinds."""

import itertools
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import qwoa_compile as qc
from qwoa_compile.ir.objective import evaluate
from tests.compile.readers.samples import advice_in, best, values

CASES = Path(__file__).with_name("cases")
TSP = {"problem": "tsp"}


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("tsp_inf_diagonal.csv", TSP, 15),
        ("tsp_blank_diagonal.csv", TSP, 15),
        ("tsp_upper_triangle.json", {}, 15),
        ("tsp_zero_for_no_road.csv", TSP | {"zero_is_absent": True}, 20),
        ("tsp_edge_list.csv", TSP, 15),
        ("tsp_lat_lon.csv", TSP, 3837.756),
        ("name_with_space_first.edgelist", {}, 5.5),
        ("length_attribute.edgelist", {}, 12),
        ("objective_offset.qs", {}, 0),
        ("scale_offset.qubo", {}, -1),
        ("networkx.gml", {"problem": "maxcut"}, 6),
        ("node_link.json", {"problem": "maxcut"}, 6),
        ("graph.mtx", {"problem": "maxcut"}, 6),
        ("edges.xlsx", {}, 6),
        ("grid_tuple_nodes.edgelist", {}, 4),
        *(("ising_with_header.txt", {"problem": "ising", "format": f}, -2) for f in (None, "edges", "rudy", "biqmac")),
        ("bqp.json", {"problem": "ising"}, -4),
    ],
)
def test_the_optimum_is_right(name, options, optimum):
    assert best(qc.load(CASES / name, **options)) == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "3\n8 4\n6 7 2\n",
        "3 8 6\n4 7\n2\n",
        ",3,8,6\n,,4,7\n,,,2\n",
        ",B,C,D\nA,3,8,6\nB,,4,7\nC,,,2\n",
        "A\n3 B\n8 4 C\n6 7 2 D\n",
        "A,3,8,6\n3,B,4,7\n8,4,C,2\n6,7,2,D\n",
        "4\n-inf 3 8 6\n3 -inf 4 7\n8 4 -inf 2\n6 7 2 -inf\n",
        "New York 0 3 8 6\nRome 3 0 4 7\nOslo 8 4 0 2\nBern 6 7 2 0\n",
        "| |B|A|C|D|\n|---|---|---|---|---|\n|A|3|-|8|6|\n|B|-|3|4|7|\n|C|4|8|-|2|\n|D|7|6|2|-|\n",
        "[[0], [3, 0], [8, 4, 0], [6, 7, 2, 0]]",
        '{"distances": [[NaN, 3, 8, 6], [3, null, 4, 7], [8, 4, Infinity, 2], [6, 7, 2, "-"]]}',
        '{"roads": [[1, 2, 3], [1, 3, 8], [1, 4, 6], [2, 3, 4], [2, 4, 7], [3, 4, 2]]}',
        "4 6\n1 2 3\n1 3 8\n1 4 6\n2 3 4\n2 4 7\n3 4 2\n",
    ],
)
def test_other_spellings_of_the_same_tour(read, text):
    assert values(read(text, **TSP)) == values(qc.load(CASES / "tsp_inf_diagonal.csv", **TSP))


def test_public_files(shared):
    assert best(qc.load(shared / "cases/public/ms_03_050_002.qs.xz")) == 0
    karate = qc.load(shared / "cases/public/karate.mtx", problem="mis")
    clique, size = nx.max_weight_clique(nx.complement(nx.karate_club_graph()), weight=None)
    chosen = [int(vertex in clique) for vertex in range(34)]
    assert (karate.value(chosen), karate.is_valid(chosen), size) == (20, True, 20)
    assert not any(karate.is_valid([int(v in edge) for v in range(34)]) for edge in nx.karate_club_graph().edges)


def test_zeros_off_the_diagonal_get_a_warning_that_names_the_flag(qwoa):
    path = CASES / "tsp_zero_for_no_road.csv"
    with pytest.warns(UserWarning, match="`zero_is_absent=True`"):
        qc.load(path, problem="tsp")
    assert "--zero-is-absent" in qwoa("inspect", path, "--problem", "tsp", "--json").json["notes"][0]
    assert qwoa("simulate", path, "--problem", "tsp", "-p", 1).err.startswith("Warning: Zeros")
    facts = qwoa("inspect", path, "--problem", "tsp", "--zero-is-absent", "--evaluate", "0,3,1,2,4", "--json").json
    assert (facts["valid"], facts["broken"]) == (False, ["no absent road"])


@pytest.mark.parametrize("seed", range(12))
def test_the_best_score_is_a_valid_tour_if_there_is_one(seed):
    rng = np.random.default_rng(seed)
    n = 3 + seed % 3
    distances = np.where(rng.random((n, n)) < 0.3, np.inf, rng.integers(1, 10, (n, n)) ** 3)
    problem = qc.travelling_salesman(distances, directed=True)
    tours = np.array(list(itertools.permutations(range(n))))
    lengths = distances[tours, np.roll(tours, -1, axis=1)].sum(axis=1)
    scores = evaluate(qc.make_program(problem, sigma=1).score_terms, tours)
    assert problem.objective.valid(tours).tolist() == np.isfinite(lengths).tolist()
    assert scores.min() == lengths.min() or lengths.min() == np.inf


def test_a_city_without_two_roads_is_reported(read):
    assert "city d" in read("from,to,km\na,b,1\nb,c,2\na,c,4\na,d,4\n", **TSP).about.infeasible


def haversine(a, b):
    (p, q), (r, s) = np.radians(a), np.radians(b)
    return (
        2
        * 6371
        * math.asin(math.sqrt(math.sin((r - p) / 2) ** 2 + math.cos(p) * math.cos(r) * math.sin((s - q) / 2) ** 2))
    )


PLACES = {"Buenos Aires": (-34.5, -58.25), "Oslo": (59.75, 10.5), "Suva": (-18.25, 178.5), "Apia": (-13.75, -171.75)}


def with_hemisphere(angle, letters):
    return f"{int(abs(angle))}°{abs(angle) % 1 * 60:.0f}'{letters[angle < 0]}"


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("name,lat,lon", lambda name, a, o: f"{name},{a},{o}"),
        ("Longitude,Latitude", lambda name, a, o: f"{o},{a}"),
        ("stop_lng;stop_name;stop_lat;population", lambda name, a, o: f"{o};{name};{a};9".replace(".", ",")),
        ("decimalLongitude\tdecimalLatitude", lambda name, a, o: f"{o}\t{a}"),
        ("City LAT LONG", lambda name, a, o: f"{name} {a} {o}"),
        ("Lat (deg),Lon (deg)", lambda name, a, o: f"{a},{o % 360}"),
        ("lat_rad,lon_rad", lambda name, a, o: f"{math.radians(a)},{math.radians(o)}"),
        ("city,lat,lon", lambda name, a, o: f"{name},{with_hemisphere(a, 'NS')},{with_hemisphere(o, 'EW')}"),
    ],
)
def test_latitude_and_longitude(read, top, row):
    problem = read("\n".join([top, *(row(name, *place) for name, place in PLACES.items())]), **TSP)
    tours = itertools.permutations(PLACES.values())
    assert values(problem) == pytest.approx([sum(map(haversine, tour, tour[1:] + tour[:1])) for tour in tours])


@pytest.mark.parametrize(
    ("text", "options", "optima"),
    [
        (",1,2,3\n1,,3,8\n2,3,,4\n3,8,4,\n", TSP, [15, 11]),
        ("0,3,8\n3,0,\n8,4,0\n", TSP, [15, 15]),
        ("from,to,km\na,b,1\nb,a,9\nb,c,2\nc,a,4\n", TSP, [7, 7]),
        ("1 2 3\n2 3 4\n3 4 2\n4 1 6\n", TSP, [15, None]),
        ("x,y,demand\n0,0,0\n3,0,0\n3,4,0\n", TSP, [12, 12]),
        ("0 1 {'km': 2, 'hours': 5}\n1 2 {'km': 1, 'hours': 5}\n", {}, [3, 10, 2]),
        ("from,to,km,hours\na,b,2,5\n", {}, [2, 5]),
        ("id,friend,years\n1,2,5\n2,3,7\n", {"problem": "maxcut"}, [12, 2]),
        ("age,cost\n1,0\n2,0\n3,0\n4,0\n", {"k": 1}, [0, 5]),
        ("x,target\n0,0.5\n0,2.5\n", {"k": 1}, [0, 2]),
    ],
)
def test_each_reading_that_a_refusal_names_can_be_had(read, text, options, optima):
    with pytest.raises(qc.InputError) as refusal:
        read(text, **options)
    found = [best(read(text, **options, **advice)) for advice in advice_in(refusal.value)]
    assert len(found) == len(optima)
    assert all(optimum in (None, value) for optimum, value in zip(optima, found, strict=True)), found


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Washington, DC,38.9,-77.0\nRome,41.9,12.5\nOslo,59.9,10.7\n", TSP, "line 1: .*looks like data"),
        ("Rome,41.9\nOslo,59.9,10.7\nBern,46.9,7.4\n", {"k": 2}, "line 1: .*looks like data"),
        ("a,b,3 km\nb,c,4\nc,d,5\n", {}, "line 1"),
        ("from,to,far\na,b,3 km\nb,c,4 km\n", {}, "units"),
        ("x,y\n1,3kg\n2,4kg\n", {"k": 2}, "units"),
        ("New York Los Angeles 2\nRome Oslo 3\n", {}, "line 1: .*quotes"),
        ("New York 1 2.5\n1 2 3\n2 3 1\n", {}, "line 1: .*looks like data"),
        (",a,b\na,0,1\nb,4,0\nc,1,2\n", TSP, "no matrix"),
        ("a b\nb c red\nc d\n", {}, "line 2"),
        ("lat,lon\n95,10\n0,0\n", TSP, "not on the globe"),
        (",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", TSP, "summary"),
        ("# offset 1\n# offset 2\n1 1 3\n", {"problem": "qubo"}, "line 2: .*twice"),
        ("0,1,2,3\n1,0,4,\n2,4,0,5\n3,1,5,0\n", {"problem": "maxcut"}, "line 2: Entry 4 .* missing"),
    ],
)
def test_what_may_be_data_is_never_dropped(read, text, options, cause):
    with pytest.raises(qc.InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("comments", "scale", "offset"),
    [
        ("# ObjectiveOffset -1.5e1\n", 1, -15),
        ("% offset = 2.5\n% scale = 4\n", 4, 2.5),
        ("# vartype=BINARY offset=3\n", 1, 3),
        ("# Constant term: 7\n", 1, 7),
        ("# a large-scale instance\n", 1, 0),
    ],
)
@pytest.mark.parametrize("body", ["2 3\n1 1 1\n2 2 2\n1 2 2\n", "p qubo 0 2 2 1\n0 0 1\n1 1 2\n0 1 4\n", "1,4\n0,2\n"])
def test_offsets_and_scales_in_comments(read, comments, body, scale, offset):
    if "vartype" in comments and body.startswith("2 3"):
        body = "0 0 1\n1 1 2\n0 1 4\n"
    format = "matrix" if "," in body else None
    assert values(read(comments + body, problem="qubo", format=format)) == [scale * (x + offset) for x in (0, 2, 1, 7)]


def test_a_qoblib_file_with_no_diagonal_is_still_a_qubo(read):
    assert values(read("# ObjectiveOffset 5\n# Vars Non-zeros\n2 1\n1 2 3\n")) == [5, 5, 5, 11]


def test_a_constant_that_is_not_used_gets_a_warning(read):
    for text, problem in (("# offset 5\n0 1 2\n", "maxcut"), ("# add a constant of 5\n0 1 2\n", "qubo")):
        with pytest.warns(UserWarning, match="unused"):
            read(text, problem=problem)


def test_ising_couplings_from_zero_with_fields(read):
    assert values(read("2 2\n0 0 0.5\n0 1 2\n", problem="ising")) == [1.5, -2.5, -1.5, 2.5]
