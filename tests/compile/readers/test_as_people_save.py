"""Every format gives the same problem however the file was saved."""

import bz2
import gzip
import lzma
import re

import pytest

from qwoa_compile import InputError
from tests.compile.readers.samples import SAMPLES, values

ANY_TEXT = {
    "as written": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "two encodings": lambda text: text.encode().replace("ë".encode(), b"\xeb", 1),
    "a separate accent": lambda text: text.replace("ë", "e\u0308", 1),
    "CRLF": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "CR": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no last line end": str.rstrip,
    "padding": lambda text: " " + text.replace("\n", " \t\n "),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16"), preset=0),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


def separated(text, separator):
    return text.replace("," if "," in text else " ", separator)


ANY_LINES = {
    "title": lambda text: "Exported on 3 May, draft\n\n" + text,
    "upper case": str.upper,
    "tabs": lambda text: separated(text, "\t"),
}
ANY_TABLE = {
    "commas": lambda text: separated(text, ","),
    "commas and spaces": lambda text: separated(text, ", "),
    "trailing commas": lambda text: separated(text, ",").replace("\n", ",,\n,,,\n"),
    "semicolons": lambda text: "sep=;\n" + re.sub(r"\.(?=\d)", ",", separated(text, ";")).replace(".", ""),
    "tabs and decimal commas": lambda text: re.sub(r"\.(?=\d)", ",", separated(text, "\t")).replace(".", ""),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', separated(text, ",")),
    "typeset minus": lambda text: text.replace("-", "−"),
    "comments": lambda text: "# one, two\n" + text + "# the end\n",
}
WITH_LINES = [name for name in SAMPLES if name not in ("json", "graphml")]
WITH_KEYWORDS = ("dimacs", "tsplib", "qbsolv", "lp", "lp with rows", "mps", "cnf", "cvrplib")
TABLES = [name for name in WITH_LINES if name not in WITH_KEYWORDS]
CASES = [
    pytest.param(name, change, id=f"{name}: {label}")
    for names, changes in ((SAMPLES, ANY_TEXT), (WITH_LINES, ANY_LINES), (TABLES, ANY_TABLE))
    for name in names
    for label, change in changes.items()
]


@pytest.mark.parametrize(("name", "change"), CASES)
def test_the_problem_is_the_same(read, name, change):
    sample = SAMPLES[name]
    problem = read(change(sample.text), **sample.options)
    assert (problem.about.kind, problem.value(sample.solution)) == (sample.kind, pytest.approx(sample.value))
    assert values(problem) == values(read(sample.text, **sample.options))


@pytest.mark.parametrize("name", ["rudy", "dimacs", "edges", "qaplib", "tsplib", "qbsolv"])
def test_decimal_commas_between_spaces(read, name):
    sample = SAMPLES[name]
    assert read(sample.text.replace(".", ",")).value(sample.solution) == sample.value


def test_a_guessed_code_page_is_reported_and_can_be_named(read):
    saved = "Юля Оля 1\nОля Ян 2\n".encode("cp1251")
    assert "`charset" in read(saved).about.notes[-1]
    assert read(saved, charset="cp1251").about.variable_names == ("Юля", "Оля", "Ян")


def test_xml_is_read_in_the_encoding_it_declares(read):
    text = SAMPLES["graphml"].text.replace("UTF-8", "windows-1251").replace("Zoë", "Ян")
    assert read(text.encode("cp1251")).about.variable_names[0] == "Ян"


@pytest.mark.parametrize(
    ("weights", "total"),
    [(("1.234,5", "2"), 1236.5), (("1,234.5", "2"), 1236.5), (("1,234", "0,5"), 1.734), (("1 234,5", "1e-1"), 1234.6)],
)
def test_grouped_digits(read, weights, total):
    assert read("a;b;{}\nb;c;{}\n".format(*weights)).value([0, 1, 0]) == pytest.approx(total)


@pytest.mark.parametrize(("weight", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_decimals_or_thousands_must_be_settled(read, weight, point, comma):
    text = f"0;1;2\n1;2;{weight}\n"
    with pytest.raises(InputError, match=r"line 2: .*`decimal"):
        read(text)
    assert [read(text, decimal=mark).value([0, 0, 1]) for mark in ("point", "comma")] == [point, comma]
