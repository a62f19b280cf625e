def test_every_example_is_listed(qwoa, examples):
    listed = qwoa("example", "--json").json["examples"]
    assert {row["name"] for row in listed} == {path.stem for path in examples.iterdir() if path.suffix != ".md"}
    assert "tiny-qap" in qwoa("example").out


def test_an_example_is_printed_or_written(qwoa, examples, tmp_path):
    text = (examples / "knapsack.json").read_text()
    assert qwoa("example", "knapsack").out == text
    assert qwoa("example", "knapsack.json", "-o", tmp_path / "mine.json").status == 0
    assert (tmp_path / "mine.json").read_text() == text


def test_an_unknown_name_gets_the_list(qwoa):
    outcome = qwoa("example", "../pyproject")
    assert outcome.status == 2
    assert "knapsack" in outcome.err
