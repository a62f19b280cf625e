import csv
import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from PIL import Image

import qwoa_compile as qc
from qwoa_estimates import Family, Study, render, sweep_family, sweep_programs
from qwoa_estimates.families.scaling import formulas_for
from qwoa_estimates.sweeps.rows import BOTH_ENCODINGS
from qwoa_estimates.tables.sheets import AtMost, Sheet
from qwoa_estimates.tables.writers import as_csv, as_latex, as_markdown, as_text
from tests import instances

HOSTILE = "=a_$x^$ \\input{b} 5% & #~ | <i>[c](d) é漢\x1b[0m\n--"


@pytest.fixture(scope="module")
def named():
    program = instances.program(instances.maxcut(4))
    return Study(sweep_programs([(HOSTILE, program), ("*plain", program)]))


def test_one_sheet_in_each_format():
    sheet = Sheet("Title", ["name", "depth"], [["a", 12345], ["b", AtMost(7)]], ["A note."])
    assert as_text([sheet]).splitlines()[3:] == ["a     12,345", "b        ≤ 7", "A note."]
    assert "| --- | ---: |\n| a | 12,345 |\n| b | ≤ 7 |\n\nA note." in as_markdown([sheet])
    assert "\\midrule\na & 12,345 \\\\\nb & $\\le$ 7 \\\\\n\\bottomrule" in as_latex([sheet])


def test_a_long_latex_table_is_split_and_keeps_every_row():
    text = as_latex([Sheet("Long", ["n"], [[n] for n in range(100)])])
    assert text.count("\\begin{table}") == 3
    assert re.findall(r"^(\d+) \\\\$", text, re.MULTILINE) == list(map(str, range(100)))


def test_names_stay_text_in_markdown_and_on_the_terminal(named):
    from markdown_it import MarkdownIt

    page = MarkdownIt().enable("table").render(render(named, "markdown").decode())
    cells = [cell.text for cell in ElementTree.fromstring(f"<p>{page}</p>").iter("td")]
    shown = HOSTILE.replace("\x1b", "?").replace("\n", "?")
    assert shown in cells and "*plain" in cells
    assert shown in render(named, "text").decode()


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1"])
def test_a_spreadsheet_runs_no_name(name):
    assert list(csv.DictReader(io.StringIO(as_csv([{"name": name, "n": -1}])))) == [{"name": f"'{name}", "n": "-1"}]


def test_latex_escapes_names(named):
    text = render(named, "latex").decode()
    assert r"=a\_\$x\textasciicircum{}\$ \textbackslash{}input\{b\} 5\% \& \#\textasciitilde{}" in text
    assert "\n{*}plain &" in text and "漢" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is absent")
def test_latex_compiles(named, tmp_path):
    family = Family("qap")
    closed = Study(sweep_family(family, [5], 2), family, formulas_for(family, [5], 2, BOTH_ENCODINGS))
    body = b"".join(render(study, "latex") for study in (named, closed))
    start = rb"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_bytes(start + body + rb"\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "paper"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout


def test_plots(named):
    words = "".join(ElementTree.fromstring(render(named, "svg")).itertext())
    assert "$x^$" in words and f"{named.rows[1].logical.total.two_qubit:,}" in words
    sweep = Study(sweep_family(Family("maxcut"), [1, 2, 8], 0))
    assert Image.open(io.BytesIO(render(sweep, "png"))).size[0] == 1000


def test_an_unknown_format(named):
    with pytest.raises(qc.InputError, match="markdown"):
        render(named, "pdf")
