"""Finding recorded runs. Nothing here reaches AWS."""

from collections.abc import Iterable, Mapping
from typing import Any

from qwoa_backends.execution.braket.run import BraketRun
from qwoa_backends.execution.braket.store import run_folders, runs_folder
from qwoa_backends.execution.notices import Notify, ignore
from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError, QwoaError


class BraketRuns(Displayed, list[BraketRun]):
    """A list of runs, whose table has a row for each."""

    def _summary(self) -> Mapping[str, Any]:
        return {"runs": len(self), "latest": self[-1].id if self else None}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return (run._summary() for run in self)


def list_runs(warn: Notify = ignore) -> BraketRuns:
    """List the runs recorded under QWOA_HOME, without reaching AWS.

    Args:
        warn: Called with a message for each record that cannot be read. Such a run is left out.

    Returns:
        The runs as last seen, oldest first.
    """
    runs = []
    for folder in run_folders():
        try:
            runs.append(BraketRun(folder))
        except QwoaError as error:
            warn(str(error))
    return BraketRuns(sorted(runs, key=lambda run: run.record.created))


def open_run(name: str) -> BraketRun:
    """Open a recorded run, without reaching AWS.

    Args:
        name: The run's id, the start or the end of that, one of its tasks' ARNs, or "latest".

    Returns:
        The run as last seen. Its `result()` carries it on.
    """
    if name == "latest":
        folders = [run.folder for run in list_runs()[-1:]]
    elif name.startswith("arn:"):
        folders = [run.folder for run in list_runs() if name in (task.arn for task in run.record.tasks)]
    else:
        folders = [f for f in run_folders() if name and (f.path.name.startswith(name) or f.path.name.endswith(name))]
    if len(folders) != 1:
        found = f"{len(folders)} runs match" if folders else "No run matches"
        raise InputError(f"{found} {name!r} in {runs_folder()}. `list_runs()` lists them; QWOA_HOME sets the folder.")
    return BraketRun(folders[0])
