"""The manual's commands and snippets run, and print what they show."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import qwoa_backends
import qwoa_compile
import qwoa_estimates

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUN = [
    "README",
    "tutorial",
    "python-api",
    "cirq",
    "verification",
    "models",
    "running",
    "estimates",
    "devices",
    "file-formats",
    "your-own-problem",
]


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if page.stem in RUN], ids=lambda page: page.stem)
def test_every_snippet_runs_and_prints_the_lines_shown(page, qwoa, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(examples, "examples")
    text = read(page)
    for file, content in re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)```", text, re.MULTILINE | re.DOTALL):
        Path(file).write_text(content, encoding="utf-8")
    commands = re.findall(r"^(?:\$ |.*&& \.venv/bin/)qwoa (.*)\n((?:[^$`].*\n)*)", text, re.MULTILINE)
    for command, shown in commands:
        outcome = qwoa(*shlex.split(command, comments=True))
        assert outcome.status == 0, outcome.err
        assert set(shown.splitlines()) <= set(outcome.out.splitlines())
    session = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, page.name, 0)
    assert commands or session.examples
    assert not doctest.DocTestRunner(verbose=False).run(session).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_has_the_current_headline_table():
    assert read(ROOT / "resource_estimates" / "headline.md").strip() in read(ROOT / "README.md")


PACKAGES = [qwoa_compile, qwoa_compile.gates, qwoa_backends, qwoa_estimates]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_every_public_name_is_in_the_manual(package):
    text = read(ROOT / "docs" / ("cirq.md" if package is qwoa_compile.gates else "python-api.md"))
    assert not [name for name in package.__all__ if not re.search(rf"`(qwoa_compile\.)?{name}\b", text)]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_every_public_function_and_gate_documents_its_arguments(package):
    missing = []
    for name in package.__all__:
        value = getattr(package, name)
        if inspect.isfunction(value) or (isinstance(value, type) and issubclass(value, qwoa_compile.gates.QwoaGate)):
            arguments = inspect.signature(value).parameters
            missing += [f"{name}({each})" for each in arguments if not re.search(rf"\b{each}:", value.__doc__)]
    assert not missing
