import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import qwoa_compile as qc
from qwoa_backends.circuit.decoding import rank_solutions
from qwoa_cli.report.baselines import contenders
from qwoa_cli.report.distributions import distributions
from qwoa_cli.report.page import write_report
from qwoa_cli.report.samples import Measured
from tests import instances


class Page(HTMLParser):
    def __init__(self, path, program, **details):
        super().__init__()
        self.tags, self.images, self.text = set(), {}, ""
        write_report(path / "report.html", program, **details)
        self.feed((path / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if source := dict(attributes).get("src") or dict(attributes).get("href"):
            picture = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
            self.images[dict(attributes)["id"]] = " ".join(ElementTree.fromstring(picture).itertext())

    def handle_data(self, data):
        self.text += " " + data.strip()


def test_a_simulation_fills_every_section(tmp_path):
    program = instances.program(qc.maxcut(nx.cycle_graph(6)))
    page = Page(tmp_path, program, command="qwoa simulate ring.txt")
    assert set(page.images) == {"sketch", "distribution", "amplification", "layers"}
    odds = f"{100 * qc.simulate(program).probability_of_optimum:.3g}%"
    for part in ("Optimum 6", odds, "{0, 2, 4} | {1, 3, 5}", "Qubits 6", "Local search", "ring.txt", np.__version__):
        assert part in page.text


def test_users_text_stays_text(tmp_path):
    names = ["<script>x</script>", '"><b>', r"$\broken{$", "東京\x01"]
    program = instances.program(qc.maxcut(nx.path_graph(names)))
    page = Page(tmp_path, program, command="qwoa '<i>\udcff'", resources={"<u>": "<s>"})
    assert not page.tags & {"script", "b", "i", "u", "s"}
    assert all(text in page.text for text in (*names, "<i>", "<u> <s>"))
    assert names[2] in page.images["sketch"]


def test_a_run_too_large_to_simulate_still_gets_a_page(tmp_path):
    program = instances.program(instances.maxcut(60, 0.1))
    rows = program.space.sample(20, np.random.default_rng(0))
    samples = rank_solutions(program, np.vstack([rows, np.full(60, 2)]), np.array([4] * 20 + [20]))
    page = Page(tmp_path, program, samples=samples, resources={"Target": "line:60"})
    assert set(page.images) == {"sketch", "distribution", "amplification"}
    best = max(rows.tolist(), key=program.problem.value)
    for part in ("too large to simulate", "Valid shots 80%", qc.describe(program.problem, best), "Target line:60"):
        assert part in page.text


def test_invalid_results_are_called_invalid(tmp_path):
    program = instances.program(qc.independent_set(1 - np.eye(3)), score_penalty=(0, 0))
    assert "best score belongs to an invalid solution" in Page(tmp_path, program).text
    page = Page(tmp_path, program, samples=rank_solutions(program, np.array([[1, 1, 0]]), np.array([5])))
    assert "No measured solution is valid" in page.text and "none valid" in page.text
    nothing = rank_solutions(program, np.array([[2, 2, 2]]), np.array([5]))
    assert "No shot decoded" in Page(tmp_path, program, samples=nothing).text


@pytest.mark.parametrize(
    ("name", "p"), [("one bit", 1), ("one value", 1), ("constant", 0), ("k-means", 1), ("one city", 1), ("k=5", 0)]
)
def test_edge_cases_get_a_page(tmp_path, name, p):
    page = Page(tmp_path, instances.program(instances.PROBLEMS[name][0], p))
    assert {"distribution", "amplification", "layers"} <= set(page.images)
    assert "nan" not in page.text.split()


def test_whole_numbers_get_a_bin_each():
    program = instances.program(qc.maxcut(nx.path_graph(5)))
    result = qc.simulate(program)
    found = distributions(
        program, result, Measured(np.array([[0, 1, 0, 1, 0]]), np.array([0.75]), 4), np.random.default_rng(0)
    )
    assert found.edges == pytest.approx(np.arange(6) - 0.5)
    assert found.before == pytest.approx(np.array([1, 4, 6, 4, 1]) / 16)
    assert found.exact == pytest.approx(np.bincount(result.scores.astype(int), result.probabilities))
    assert found.measured == pytest.approx([0, 0, 0, 0, 0.75])


def test_baselines_on_a_linear_objective():
    """Counting ones in 40 bits: climbing finds all 40, and the best of 1,000 fair draws has a median of 30."""
    program = instances.program(qc.qubo(np.eye(40), sense="max"))
    random, local = contenders(program, 1000, None, None, np.random.default_rng(0))
    assert (random.budget, np.median(random.gains), np.median(local.gains)) == (1000, 30, 40)


@pytest.mark.parametrize("budget", [1, 7, 100])
def test_each_baseline_evaluates_exactly_its_budget(monkeypatch, budget):
    checked = []
    program = instances.program(instances.qap(4))
    monkeypatch.setattr(
        type(program.problem.objective), "valid", lambda _, rows: checked.append(len(rows)) or np.ones(len(rows), bool)
    )
    found = contenders(program, budget, None, None, np.random.default_rng(0))
    assert sum(checked) == sum(budget * len(contender.gains) for contender in found)
