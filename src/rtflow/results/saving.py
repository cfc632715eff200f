"""What all results share: their tables, how they show, and how they are saved."""

from pathlib import Path
from typing import Any

import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.files import replacing_all
from rtflow.core.tables import write_table

NOTES = "rtflow-notes.txt"
# Each kind of result, by the first of these tables that its folder holds.
KINDS = {"rt": "an estimate", "effects": "a what-if", "nowcast": "a nowcast", "scores": "a backtest"}
KINDS |= {"delay": "a delay", "advantage": "variants"}
Result = Any  # a dataclass of tables, with `notes`


def as_text(result: Result, shown: pd.DataFrame) -> str:
    return f"{type(result).__name__} (tables: {', '.join(tables_of(result))})\n{shown}"


def as_html(result: Result, lines: list[str], shown: pd.DataFrame) -> str:
    from rtflow.figures import notebook

    return notebook.page(lines, shown, result.notes, tables_of(result))


def tables_of(result: Result) -> dict[str, pd.DataFrame]:
    public = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    return {name: value for name, value in public.items() if isinstance(value, pd.DataFrame)}


def check_folder(folder: Path, table: str) -> None:
    """The kinds of result share the names of some tables, so one must not replace another's."""
    held = next((name for name in KINDS if (folder / f"{name}.csv").exists()), table)
    if held != table:
        raise InputError(f"{folder} holds {KINDS[held]}, some of whose tables would be lost. Choose another folder.")


def save(folder: Path, result: Result, page: str | None) -> None:
    tables = tables_of(result)
    check_folder(folder, next(name for name in KINDS if name in tables))
    with replacing_all(folder) as scratch:
        for name, table in tables.items():
            write_table(table, scratch / f"{name}.csv")
        (scratch / NOTES).write_text("".join(f"{note}\n" for note in result.notes), encoding="utf-8")
        if page:
            (scratch / "report.html").write_text(page, encoding="utf-8")
    if not page:  # An earlier report would not match these tables.
        (folder / "report.html").unlink(missing_ok=True)
