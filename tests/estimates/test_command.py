import csv
import json

import pytest

FIGURES = ("qubits", "one_qubit_gates", "two_qubit_gates", "depth", "two_qubit_depth")


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("tiny-qap", ["--mixer", "lcu"]),
        ("tiny-cflp", ["--penalty", "1,1,0.2"]),
        ("tiny-mis", ["--construction", "paper"]),
    ],
)
def test_rows_are_what_compile_prints(qwoa, examples, name, flags):
    arguments = [examples / f"{name}.json", "-p", 2, "--no-tune", "--json", *flags]
    rows = qwoa("estimate", *arguments).json["rows"]
    assert [(row["encoding"], row["kind"]) for row in rows] == [("binary", "counted"), ("one-hot", "counted")]
    for row in rows:
        compiled = qwoa("compile", *arguments, "-O", 0, "--encoding", row["encoding"]).json
        assert [row[key] for key in FIGURES] == [compiled[key] for key in FIGURES]
        gates = {key: part["two_qubit_gates"] for key, part in row["breakdown"].items() if isinstance(part, dict)}
        assert gates["preparation"] + 2 * gates["phase_per_layer"] + gates["all_mixers"] == row["two_qubit_gates"]
        assert gates["all_phases"] == 2 * gates["phase_per_layer"]


def test_a_constant_objective_has_no_phase(qwoa, tmp_path):
    problem = {"problem": "custom", "n": 2, "k": 2, "terms": [{"variables": [0, 1], "values": [[3, 3], [3, 3]]}]}
    (tmp_path / "flat.json").write_text(json.dumps(problem))
    (row,) = qwoa("estimate", tmp_path / "flat.json", "--encoding", "binary", "--json").json["rows"]
    assert row["breakdown"]["all_phases"]["one_qubit_gates"] == row["two_qubit_gates"] == 0


def test_a_device_gives_compiled_rows_and_advice(qwoa, examples):
    arguments = [examples / "tiny-qap.json", "-p", 1, "--no-tune", "--target", "aqt-ibex", "-O", 0]
    found = qwoa("estimate", *arguments, "--shots", 200, "--json").json
    (binary, one_hot), compiled = found["rows"], qwoa("compile", *arguments, "--json").json
    assert all(binary[key] == compiled[key] for key in (*FIGURES, "success_probability"))
    assert (binary["kind"], binary["fits"], binary["price_usd"]) == (
        "compiled",
        True,
        pytest.approx(0.3 + 200 * 0.0235),
    )
    assert (one_hot["kind"], one_hot["fits"], one_hot["price_usd"]) == ("counted", False, None)
    assert [each["encoding"] for each in found["advice"][0]["candidates"]] == ["binary"]
    assert "random guessing" in " ".join(qwoa("estimate", *arguments).out.split())


def test_a_family_at_several_sizes(qwoa):
    found = qwoa("estimate", "--problem", "qap", "--size", "4..5", 1000, "-p", 100, "--all", "--json").json
    assert len({(row["n"], row["encoding"], row["construction"], row["mixer"]) for row in found["rows"]}) == 3 * 8
    assert {(row["kind"], row["depth_is_exact"]) for row in found["rows"]} == {("formula", False)}
    assert {row["mixer_error_bound"] for row in found["rows"] if row["mixer"] == "lcu"} == {1e-3}
    assert "all pairs have a flow" in found["assumes"]


def test_k_and_density(qwoa):
    arguments = ["--problem", "custom", "-k", 5, "--density", 0.2, "--size", 11, "-p", 1, "--encoding", "one-hot"]
    (row,) = qwoa("estimate", *arguments, "--json").json["rows"]
    assert (row["qubits"], row["breakdown"]["phase_per_layer"]["two_qubit_gates"]) == (55, 11 * 5 * 4)


def test_formulas_need_no_size(qwoa):
    found = qwoa("estimate", "--problem", "maxcut", "--encoding", "binary", "--json").json
    (total,) = (each for each in found["formulas"] if (each["quantity"], each["stage"]) == ("two_qubit_gates", "total"))
    assert (total["expression"], total["latex"], total["order"]) == ("2*m*p", "2 m p", "O(m*p)")
    assert found["rows"] == [] and {"m", "p"} <= set(found["legend"])


def test_formats_follow_suffixes(qwoa, examples, tmp_path):
    starts = {"a.md": b"## Totals", "a.tex": b"% Needs", "a.csv": b"name,", "a.json": b'{"rows"', "a.png": b"\x89PNG"}
    outputs = [part for name in starts for part in ("-o", tmp_path / name)]
    rows = qwoa("estimate", examples / "tiny-mis.json", examples / "tiny-tsp.json", *outputs, "--json").json["rows"]
    assert all((tmp_path / name).read_bytes().startswith(start) for name, start in starts.items())
    lines = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert [int(line["two_qubit_gates"]) for line in lines] == [row["two_qubit_gates"] for row in rows]
    assert qwoa("estimate", examples / "tiny-mis.json", "--emit", "csv").out.startswith("name,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give a FILE"),
        ("--problem sudoku --size 4", "unknown"),
        ("--problem qap --size 0", "not a size"),
        ("--problem qap --size 4 some.json", "not a size"),
        ("--problem qap --size 9999999999", "past the limit"),
        ("--problem qap --size 4 -k 3", "its own k"),
        ("--problem kmeans --size 4 -k 0", "1 or more"),
        ("--problem tsp --size 4 --density 0.5", "no edge density"),
        ("--problem maxcut --size 4 --density nan", "density is nan"),
        ("--problem maxcut --size 4 -p -1", "layers"),
        ("--problem cflp --size 4 --penalty 1,1,1", "give `qwoa estimate` an instance"),
        ("--problem mis --size 4 --complement", "for reading a file"),
        ("--problem qap --size 4 --emit png", "-o FILE"),
        ("--problem qap --size 4 --emit csv --json", "-o FILE"),
        ("--problem qap --size 4 -o table.doc", "--emit"),
        ("--problem qap --size 4 --synthesis-error 0", "synthesis error"),
        ("--problem qap --size 4 --error-rate 0.001", "Add --physical"),
        ("--problem qap --size 4 --physical --error-rate 0.001,0.02", "--error-rate is 0.02"),
        ("--problem qap --size 4 --physical --error-budget nan", "--error-budget is nan"),
        ("--problem qap --size 4 --physical --measurement-time 100", "Give seconds"),
        ("--problem qap --size 4 --physical --optimum-probability 0", "--optimum-probability is 0"),
        ("--problem qap --trade", "Add --size"),
        ("--problem qap --size 4 --target cx -O 7", "level"),
        ("--problem qap --emit svg", "nothing to plot"),
        ("some.json --density 0.5", "for a family"),
    ],
)
def test_bad_requests(qwoa, arguments, message):
    outcome = qwoa("estimate", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err


def test_a_benchmark_instance_matches_its_family(qwoa, shared):
    counted = qwoa("estimate", shared / "instances/qaplib/tai100a.dat", "--json").json["rows"]
    closed = qwoa("estimate", "--problem", "qap", "--size", 100, "--json").json["rows"]
    for instance, family in zip(counted, closed, strict=True):
        # A few of its flows are zero.
        assert instance["qubits"] == family["qubits"] and not instance["depth_is_exact"]
        assert 0.98 < instance["two_qubit_gates"] / family["two_qubit_gates"] < 1


@pytest.mark.parametrize(("name", "rows"), [("tiny-qap", 8), ("tiny-kmeans", 4)])
def test_comparing_mixers_leaves_epsilon_to_the_lcu_mixer(qwoa, examples, name, rows):
    found = qwoa("estimate", examples / f"{name}.json", "-p", 1, "--all", "--epsilon", 0.1, "--ancillas", 99, "--json")
    assert len(found.json["rows"]) == rows
    assert not any(row["rounding_error"] for row in found.json["rows"] if row["mixer"] == "lcu")
