"""How results show in a notebook."""

import pandas as pd
from markupsafe import Markup

from rtflow.figures.answer import Answer
from rtflow.figures.counts import Tables

MOST_ROWS = 20
SHOWN = ["region", "model", "date", "trend_category", "mean", "q025", "q975", "next_week", "note"]


def page(lines: list[str], table: pd.DataFrame, notes: list[str], tables: Tables) -> str:
    cells = table.to_html(index=False, max_rows=MOST_ROWS, na_rep="", float_format="{:,.2f}".format, border=0)
    layout = Markup("<p><b>{}</b></p>{}<details><summary>Notes</summary><p>{}</p></details><p>Tables: {}.</p>")
    return str(layout.format(Markup("<br>").join(lines), Markup(cells), Markup("<br>").join(notes), ", ".join(tables)))


def estimates(tables: Tables, notes: list[str], count_name: str) -> str:
    answer = Answer.of(tables, count_name)
    return page(answer.lines(), answer.rows[SHOWN].rename(columns={"mean": "R"}), notes, tables)
