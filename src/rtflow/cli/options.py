"""The groups of options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

# The headings of --help, each with its options. Any other option comes first.
HEADINGS = {
    "Policies (give either, or both)": "policy policies days",
    "Hospitals": "stay capacity admission_rate death_rate",
    "Pairs": "first second exact family observed_to growth_rate",
    "Variants (give --variant, or --count and --of)": "variant of against",
    "Generation time (the first or the second)": "generation_time disease generation_time_uncertainty",
    "Columns": "date count count_name region imported includes_imported tests coverage population",
    "Units and further signals": "unit also flow detection_limit",
    "Rows to keep": "where only start end sheet",
    "Late and odd reports": "as_of report_date reporting_delay nowcast holidays exclude missing",
    "Model and forecast": "model horizon pool delay window dispersion learn_lambda seed cores",
    "Layout and spelling of the file": (
        "cumulative line_list wide sum_repeats skip_undated day_first year weeks week_start encoding decimal"
    ),
}


class Grouped(TyperCommand):
    """A command whose --help starts with an example, and has its options under headings."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"Example: {self.epilog}\n\n")
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        rows = {each.name: row for each in self.get_params(ctx) if (row := each.get_help_record(ctx))}
        groups = {
            heading: [rows.pop(name) for name in names.split() if name in rows] for heading, names in HEADINGS.items()
        }
        for heading, records in {"Files and output": list(rows.values()), **groups}.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def _option(name: str, kind: Any, metavar: str | None, text: str, *flags: str) -> inspect.Parameter:
    described = Annotated[kind | None, typer.Option(*flags, metavar=metavar, help=text, show_default=False)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=described)


INPUT = [
    _option("date", str, "COL", "The column of dates, weeks or months, or two as YEAR,WEEK.", "--date"),
    _option("count", str, "COL", "The column of counts.", "--count"),
    _option("count_name", str, "TEXT", "What was counted, such as admissions, for the report.", "--count-name"),
    _option("region", str, "COL", "The column of regions.", "--region"),
    _option("imported", str, "COL", "The column of imported cases.", "--imported"),
    _option(
        "includes_imported",
        bool,
        None,
        "The count holds the imported cases, or does not.",
        "--includes-imported/--no-includes-imported",
    ),
    _option("tests", str, "COL", "The column of tests done, so that R follows the share positive.", "--tests"),
    _option("coverage", str, "COL", "The share or number of sites that each count covers.", "--coverage"),
    _option("population", str, "N|COL", "The people who can be infected, which limits the forecast.", "--population"),
    _option("unit", str, "NAME", "count, percent, proportion, rate or concentration.", "--unit"),
    _option("also", list[str], "COL|COL=VALUE|FILE", "Another signal of the same epidemic. Repeatable.", "--also"),
    _option("flow", str, "COL", "The flow that goes with each concentration.", "--flow"),
    _option("detection_limit", str, "N|COL", "Concentrations up to this were not measured.", "--detection-limit"),
    _option("as_of", str, "COL", "Each row is a date's count as known on this day.", "--as-of"),
    _option("report_date", str, "COL", "Each row's cases were first reported on this day.", "--report-date"),
    _option("where", list[str], "COL=VALUE", "Keep only such rows. Repeatable.", "--where"),
    _option("only", list[str], "REGION", "Keep only this region. Repeatable.", "--only"),
    _option("cumulative", bool, None, "The counts are running totals, or are not.", "--cumulative/--no-cumulative"),
    _option("sheet", str, "NAME", "The sheet of a workbook.", "--sheet"),
    _option("start", str, "DATE", "The first date to keep, as YYYY-MM-DD.", "--start"),
    _option("end", str, "DATE", "The last date to keep.", "--end"),
    _option("day_first", bool, None, "How to read 01/02/2024.", "--day-first/--month-first"),
    _option(
        "missing",
        str,
        "RULE",
        "A blank or absent day is: unknown (the default), zero, or accumulate (part of the next count).",
        "--missing",
    ),
    _option("sum_repeats", bool, None, "Add up rows that repeat a region and date.", "--sum-repeats"),
    _option("skip_undated", bool, None, "Leave out rows without a date.", "--skip-undated"),
    _option("line_list", bool, None, "Each row is one case.", "--line-list"),
    _option("wide", bool, None, "Each numeric column is a region.", "--wide"),
    _option("year", int, "N", "The year of the first week, where weeks are bare numbers.", "--year"),
    _option("weeks", str, "SYSTEM", "Week labels are iso or mmwr.", "--weeks"),
    _option(
        "week_start", bool, None, "Each date is the first, or the last, day of its period.", "--week-start/--week-end"
    ),
    _option("encoding", str, "NAME", "The text encoding, such as cp1250.", "--encoding"),
    _option("decimal", str, "MARK", "The decimal mark: . or ,", "--decimal"),
]
DELAY = [
    _option(
        "reporting_delay",
        str,
        "MEAN,SD|FILE",
        "How long a count takes to fill in, if there are no versions.",
        "--reporting-delay",
    )
]
MODEL = [
    _option(
        "generation_time",
        str,
        "MEAN,SD|FILE",
        "In days; a file of lag,weight; or `rtflow delay`'s folder.",
        "--generation-time",
    ),
    _option("disease", str, "NAME", "A published generation time. `rtflow diseases` lists them.", "--disease"),
    _option(
        "model", list[str], "NAME", "combined (the default), cori, robust, momentum or regional. Repeatable.", "--model"
    ),
    _option(
        "generation_time_uncertainty",
        str,
        "SD,SD",
        "How unsure the generation time's mean and sd are, in days.",
        "--generation-time-uncertainty",
    ),
    _option("holidays", str, "CODE|FILE", "A place such as US or DE-BY, or a file of dates.", "--holidays"),
    _option("exclude", list[str], "DATE[:DATE]", "Treat these reports as missing. Repeatable.", "--exclude"),
    _option(
        "nowcast",
        bool,
        None,
        "Correct the last counts (the default), or take them as complete.",
        "--nowcast/--no-nowcast",
    ),
    _option("pool", bool, None, "Let each region's R lean on the others' (the default), or not.", "--pool/--no-pool"),
    _option("delay", str, "MEAN,SD|FILE", "The delay from infection to report (combined).", "--delay"),
    _option(
        "window", int, "DAYS", "The days over which R is constant (cori and regional: 7; momentum: 13).", "--window"
    ),
    _option("dispersion", float, "K", "Superspreading (combined: estimated; momentum: 0.072).", "--dispersion"),
    _option("learn_lambda", bool, None, "Learn the penalties from the data (robust).", "--learn-lambda"),
    _option("horizon", int, "DAYS", "How far to forecast (28; 0 for no forecast).", "--horizon"),
    _option("seed", int, "N", "The random seed (1).", "--seed"),
    _option("cores", int, "N", "The processes to use (all).", "--cores"),
]
POLICIES = [
    _option("policy", list[str], "NAME=FACTOR[@DATE]", "R is multiplied by this from then on. Repeatable.", "--policy"),
    _option("policies", str, "FILE", "YAML, for ramps, weekly cycles, triggers and more.", "--policies"),
    _option("days", int, "N", "How far to run (90).", "--days"),
    _option("stay", str, "MEAN,SD", "The days that an admission takes a bed for.", "--stay"),
    _option("capacity", str, "N|COL", "The beds there are, in each region.", "--capacity"),
    _option("admission_rate", str, "SHARE[,DAYS]", "Of the cases, and how much later.", "--admission-rate"),
    _option("death_rate", str, "SHARE[,DAYS]", "Likewise.", "--death-rate"),
]
PAIRS = [
    _option("exact", bool, None, "Two columns are a window's exact bounds, and not whole days.", "--exact"),
    _option("family", str, "NAME", "gamma, lognormal, weibull or normal (all are compared).", "--family"),
    _option("observed_to", str, "DATE", "The last day on which a second event could be seen.", "--observed-to"),
    _option("growth_rate", float, "R", "Or how fast cases grew each day, such as 0.1.", "--growth-rate"),
]
VARIANTS = [
    _option("variant", str, "COL[,COL]", "The column of variants, or a column of counts for each.", "--variant"),
    _option("of", str, "COL", "All that were tested, of which --count has one variant's.", "--of"),
    _option("against", str, "NAME", "The variant to compare with (the one that led at first).", "--against"),
]


def only(names: str) -> list[inspect.Parameter]:
    """Some of the input and model options."""
    return [each for each in (*INPUT, *MODEL) if each.name in names.split()]


def taking(*groups: list[inspect.Parameter]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options. Those that the user sets arrive in its `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def call(**given: Any) -> None:
            command(**{name: value for name, value in given.items() if value is not None})

        own = [each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD]
        parameters = [*own, *(each for group in groups for each in group)]
        call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return decorate
