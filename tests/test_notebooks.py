"""The notebooks run in a real kernel, and without a warning."""

from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parent.parent / "docs" / "notebooks").glob("*.ipynb"))


def outputs(notebook):
    return [[output.get("name", output.output_type) for output in cell.get("outputs", ())] for cell in notebook.cells]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_has_its_outputs_saved(path, tmp_path):
    import nbformat
    from nbclient import NotebookClient

    saved, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    NotebookClient(fresh, timeout=600, coalesce_streams=True, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert outputs(fresh) == outputs(saved)
    assert "stderr" not in {kind for cell in outputs(fresh) for kind in cell}
