"""A study in any output format."""

import json
from typing import TYPE_CHECKING, Literal, get_args

from qwoa_compile.errors import InputError

if TYPE_CHECKING:
    from qwoa_estimates.sweeps.study import Study

Format = Literal["text", "markdown", "csv", "latex", "json", "png", "svg"]


def render(study: "Study", format: Format = "text", details: bool | None = None) -> bytes:
    """Write a study as tables, data or a plot.

    Args:
        study: The estimates, and what goes with them.
        format: "text", "markdown" or "latex" for tables, "json" or "csv" for data, and "png" or "svg" for a plot.
            The plot is of the study's trade and physical costs if it has any, and otherwise of its rows.
        details: Whether tables add the cost by stage and the fault-tolerant cost. None adds them for up to eight rows.

    Returns:
        The contents of the file. Text is in UTF-8.
    """
    from qwoa_estimates.tables import records, study_sheets, writers

    if format not in get_args(Format):
        raise InputError(f"There is no format {format!r}. Use {', '.join(get_args(Format))}.")
    if format in ("png", "svg"):
        if study.trade or study.physical:
            from qwoa_estimates.tables.frontier_plots import frontier_plot
            from qwoa_estimates.tables.plots import image

            return image(frontier_plot(study), format)
        if not study.rows:
            raise InputError("There is nothing to plot. Add `sizes`.")
        from qwoa_estimates.tables.plots import cost_plot, image

        return image(cost_plot([study.rows]), format)
    if format == "json":
        return (json.dumps(records.document(study), allow_nan=False) + "\n").encode()
    if format == "csv":
        return writers.as_csv(records.csv_records(study)).encode()
    write = {"text": writers.as_text, "markdown": writers.as_markdown, "latex": writers.as_latex}[format]
    return write(study_sheets.sheets(study, details)).encode()
