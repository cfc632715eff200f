"""What `read`, `nowcast`, `estimate` and `backtest` do, and what they say."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from rtflow import api
from rtflow.analysis.run import Progress
from rtflow.cli import terminal
from rtflow.cli.printing import say
from rtflow.core.errors import InputError
from rtflow.core.files import check_writable
from rtflow.core.tables import write_csv
from rtflow.figures.answer import Answer
from rtflow.figures.wording import expected, reported, weekly_scores
from rtflow.results.saving import check_folder

OUTPUTS = {"counts", "rt", "forecast", "summary", "outliers", "skipped", "scores", "nowcast", "origins", "signals"}
OUTPUTS |= {"together", "trend", "scenarios", "effects", "policies", "advantage", "shares"}
OUTPUTS |= {"delay", "weights", "families", "intervals"}
# Names repeat on every row. Python holds each once, where Arrow would hold every copy.
pd.set_option("mode.string_storage", "python")


@contextmanager
def _progress() -> Iterator[Progress]:
    """A bar on a terminal once the work proves long. In a log, a line every ten seconds."""
    started, bar = time.monotonic(), list[Any]()
    spoken = [started - 7]

    def update(done: int, total: int) -> None:
        now = time.monotonic()
        if sys.stderr.isatty() and now - started > 1:
            if not bar:
                from rich.console import Console
                from rich.progress import Progress as Bar

                bar.append(Bar(console=Console(stderr=True), transient=True))
                bar[0].add_task("Fitting", total=total)
                bar[0].start()
            bar[0].update(bar[0].task_ids[0], completed=done)
        elif now - spoken[0] > 10 and done < total:
            spoken[0] = now
            say(f"Fitted {done:,} of {total:,}...", error=True)

    try:
        yield update
    finally:
        for each in bar:
            each.stop()


def read(file: Path, **options: Any) -> None:
    counts = api.read(file, **options)
    say("\n".join(counts.attrs["notes"]), error=True)
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    write_csv(counts, sys.stdout)


def check_out(file: Path, out: Path, table: str) -> None:
    """Refuse a folder before the work is done. `table` is the one that marks this kind of result."""
    if any(file.resolve() == (out / f"{name}.csv").resolve() for name in OUTPUTS):
        raise InputError(f"The results would overwrite {file}. Choose another folder with --out.")
    check_writable(out)
    check_folder(out, table)


def written(result: Any, out: Path, report: bool, table: str) -> None:
    result.save(out, report)
    say(f"Wrote {out / ('report.html and its tables' if report else f'{table}.csv and the other tables')}.\n")


def fitted(work: Any, file: Path, out: Path, table: str, options: dict[str, Any]) -> Any:
    check_out(file, out, table)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with _progress() as progress:
        result = work(file, **{"cores": cores, **options}, progress=progress)
    say("\n".join(result.notes) + "\n", error=True)
    return result


def require_some(rows: pd.DataFrame, skipped: pd.DataFrame, file: Path) -> None:
    if rows.empty:
        reasons = [f"  {row.region} ({row.model}): {row.reason}" for row in skipped.tail(5).itertuples()]
        raise InputError("\n".join([f"{file}: nothing could be fitted.", *reasons]))


def estimate(file: Path, out: Path, report: bool, **options: Any) -> None:
    result = fitted(api.estimate, file, out, "rt", options)
    require_some(result.rt, result.skipped, file)
    written(result, out, report, "rt")
    say("\n".join(terminal.lines(Answer.of(vars(result), result.count_name))))


def nowcast(file: Path, out: Path, report: bool, **options: Any) -> None:
    check_out(file, out, "nowcast")
    result = api.nowcast(file, **options)
    say("\n".join(result.notes) + "\n", error=True)
    written(result, out, report, "nowcast")
    for row in result.summary.itertuples():
        say(f"{row.region}, week to {row.date:%Y-%m-%d}: {reported(row)} reported, {expected(row, True)} expected")
    if len(result.scores):
        say("\n" + weekly_scores(result.scores).to_string(index=False, float_format=_score))
        say("\nThese score weekly totals. A relative score under 1 beats taking the counts as they stood.")
    elif result.nowcast["reference_date"].nunique() > 1:
        say("\nThere are no scores: the weeks that were nowcast have not yet filled in.")


def backtest(file: Path, out: Path, report: bool, **options: Any) -> None:
    result = fitted(api.backtest, file, out, "scores", options)
    require_some(result.forecast[result.forecast["model_id"] != "baseline"], result.skipped, file)
    written(result, out, report, "scores")
    if len(result.skipped):
        say(f"skipped.csv has the forecasts that could not be made ({len(result.skipped)} rows).\n")
    if result.scores.empty:
        say("There are no scores: no forecast week has all its final counts. Try more --origins, or see --missing.")
    else:
        say(result.scores.drop(columns="target").to_string(index=False, float_format=_score))
        say("\nHorizons are weeks. Lower scores are better. A relative score under 1 beats the naive baseline.")


def _score(value: float) -> str:
    """The scores of a proportion need more places."""
    return f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:.3f}"
