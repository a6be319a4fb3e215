"""The one look of a table."""

from typing import Any

import pandas as pd
import panel as pn

from dashboard.theme import asset


def new_table(rows: pd.DataFrame | None = None, **options: Any) -> pn.widgets.Tabulator:
    """An unsorted table that fills its place, with any of Tabulator's `options`."""
    usual = {
        "show_index": False,
        "sortable": False,
        "layout": "fit_columns",
        # Else columns keep the widths of the first rows, and cut later names and numbers short.
        "configuration": {"columnDefaults": {"headerSort": False}, "layoutColumnsOnNewData": True},
        "theme": "simple",
        "stylesheets": [asset("table.css")],
        "sizing_mode": "stretch_both",
        "margin": 0,
    }
    table = pn.widgets.Tabulator(rows, **(usual | options))

    # A cell with an editor, even a disabled one, takes the keyboard's focus and keeps it.
    def remove_editors(*_: object) -> None:
        if table.value is not None and not set(table.value) <= set(table.editors):
            table.editors = dict.fromkeys(table.value)

    if table.disabled:
        remove_editors()
        table.param.watch(remove_editors, "value")
    return table


def no_rows(table: pn.widgets.Tabulator) -> pd.DataFrame:
    """The table's columns alone. If it lost them too, the browser would drop its next update."""
    return pd.DataFrame() if table.value is None else table.value.head(0)
