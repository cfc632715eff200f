"""What `what-if`, `delay` and `variants` do, and what they say."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rtflow import api
from rtflow.cli import terminal
from rtflow.cli.own_data import check_out, fitted, require_some, written
from rtflow.cli.printing import say
from rtflow.figures import delay as delays
from rtflow.figures import variants as shares
from rtflow.figures import what_if as policies
from rtflow.results import WhatIf

MOST_REGIONS = 3  # on the terminal


def what_if(file: Path, out: Path, report: bool, **options: Any) -> None:
    result = fitted(api.what_if, file, out, "effects", options)
    require_some(result.policies, result.skipped, file)
    written(result, out, report, "policies")
    say("\n".join([*_policies(result), *terminal.skipped(result.skipped)]))


def _policies(result: WhatIf) -> Iterator[str]:
    dates, names = result.scenarios["date"], policies.in_order(vars(result))
    yield f"From {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}, as medians with 90% intervals."
    for name in names[:MOST_REGIONS]:
        own = policies.section(
            {"policies": result.policies[result.policies["region"] == name]}, result.count_name, False
        )
        for answer in own["answers"]:
            heads = {
                "policy": "",
                "total": answer["total"],
                "peak": answer["peak"],
                "date": "On",
                "share": answer["total"] + " averted",
            }
            if answer["capacity"] >= 0:
                del heads["total"]
                heads |= {"chance": f"Over {answer['capacity']:,.0f}", "days": "Days over"}
            yield f"\n{name + ': ' if len(names) > 1 else ''}{answer['label']}"
            yield from terminal.aligned(
                [list(heads.values()), *([row[key] for key in heads] for row in answer["rows"])]
            )
        yield from (f"Caution: {text}." for text in own["cautions"])
    if len(names) > MOST_REGIONS:
        yield f"\n... and {len(names) - MOST_REGIONS:,} more regions in policies.csv."
    yield "\nEach policy's effect is your assumption."


def delay(file: Path, out: Path, report: bool, **options: Any) -> None:
    check_out(file, out, "delay")
    result = api.delay(file, **options)
    say("\n".join(result.notes[len(result.cautions) :]) + "\n", error=True)
    written(result, out, report, "delay")
    rows = [[family, *each.values()] for family, each in delays.values(vars(result)).items()]
    table = terminal.aligned([row[:5] for row in [["", *delays.QUANTITIES.values()], *rows]])
    say("\n".join([delays.headline(vars(result)), "", *table, *(f"\nCaution: {text}" for text in result.cautions)]))


def variants(file: Path, out: Path, report: bool, **options: Any) -> None:
    check_out(file, out, "advantage")
    result = api.variants(file, **options)
    say("\n".join(result.notes[len(result.cautions) :]) + "\n", error=True)
    written(result, out, report, "advantage")
    cautions = [f"Caution: {text}" for text in result.cautions]
    say("\n".join([*shares.headlines(vars(result)), "Intervals are at 95%.", *cautions]))
