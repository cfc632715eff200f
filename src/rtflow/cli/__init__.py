"""The `rtflow` command. Each command imports what it needs when it runs, so that --help is instant."""

import atexit
import gc
import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from rtflow import __version__
from rtflow.cli.options import DELAY, INPUT, MODEL, PAIRS, POLICIES, VARIANTS, Grouped, only, taking
from rtflow.cli.printing import say
from rtflow.core.errors import InputError, RtflowError, Unsettled

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rtflow {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """
    \b
    Example: rtflow example > flu.csv
             rtflow estimate flu.csv --disease h1n1pdm09

    Estimate how fast an epidemic spreads, forecast it and compare policies.
    """


File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, a workbook, JSON or parquet.", show_default=False)]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
RESULTS = Path("rtflow-results")
Report = Annotated[bool, typer.Option(help="Write report.html.")]


@app.command(cls=Grouped, epilog="rtflow read cases.csv --count admissions")
@taking(INPUT)
def read(file: File, **options: Any) -> None:
    """Print the counts as understood."""
    from rtflow.cli import own_data

    own_data.read(file, **options)


@app.command(cls=Grouped, epilog="rtflow estimate cases.csv --disease influenza --out today")
@taking(MODEL, DELAY, INPUT)
def estimate(
    file: File,
    out: Out = RESULTS,
    report: Report = True,
    **options: Any,
) -> None:
    """Estimate R, forecast, and write a report."""
    from rtflow.cli import own_data

    own_data.estimate(file, out, report, **options)


@app.command(
    cls=Grouped, epilog='rtflow what-if admissions.csv --disease influenza --policy "masks=0.9" --stay 5,4 --out plan'
)
@taking(POLICIES, MODEL, DELAY, INPUT)
def what_if(file: File, out: Out, report: Report = True, **options: Any) -> None:
    """Compare policies, and the hospital beds that each needs."""
    from rtflow.cli import findings

    findings.what_if(file, out, report, **options)


@app.command(cls=Grouped, epilog="rtflow backtest cases.csv --disease influenza --origins 12 --out past")
@taking(MODEL, DELAY, INPUT)
def backtest(
    file: File,
    out: Out,
    origins: Annotated[
        int | None, typer.Option(metavar="N", help="How many of the latest weeks or vintages (12 weeks; all vintages).")
    ] = None,
    first_origin: Annotated[str | None, typer.Option(metavar="DATE", help="Forecast from this date on.")] = None,
    report: Report = True,
    **options: Any,
) -> None:
    """Forecast from past dates, and score the forecasts."""
    from rtflow.cli import own_data

    own_data.backtest(file, out, report, origins=origins, first_origin=first_origin, **options)


@app.command(cls=Grouped, epilog="rtflow nowcast versions.csv --as-of release --out late")
@taking(DELAY, INPUT)
def nowcast(
    file: File,
    out: Out = RESULTS,
    origins: Annotated[
        int | None, typer.Option(metavar="N", help="Repeat it for so many of the latest versions.")
    ] = None,
    first_origin: Annotated[str | None, typer.Option(metavar="DATE", help="Or for each from this date on.")] = None,
    report: Report = True,
    **options: Any,
) -> None:
    """Say what the last counts will be once they have filled in."""
    from rtflow.cli import own_data

    own_data.nowcast(file, out, report, origins=origins, first_origin=first_origin, **options)


@app.command(cls=Grouped, epilog="rtflow delay pairs.csv --first infector_onset --second infectee_onset --out serial")
@taking(PAIRS, only("where start end sheet day_first encoding decimal"))
def delay(
    file: File,
    first: Annotated[str, typer.Option(metavar="COL[,COL]", help="The first event's day, or its window's two ends.")],
    second: Annotated[str, typer.Option(metavar="COL[,COL]", help="The second's.")],
    out: Out,
    report: Report = True,
    **options: Any,
) -> None:
    """Estimate a serial interval or other delay from pairs of dates."""
    from rtflow.cli import findings

    findings.delay(file, out, report, first=first, second=second, **options)


@app.command(cls=Grouped, epilog="rtflow variants sequences.csv --variant lineage --out shares")
@taking(
    VARIANTS,
    only("generation_time disease seed date count region where only start end sheet cumulative line_list"),
    only("sum_repeats skip_undated day_first year weeks week_start encoding decimal"),
)
def variants(file: File, out: Out, report: Report = True, **options: Any) -> None:
    """Estimate each variant's share and growth advantage."""
    from rtflow.cli import findings

    findings.variants(file, out, report, **options)


@app.command(
    cls=Grouped, epilog='rtflow export today --hub tasks.json --target "wk inc flu hosp" --name team-model --out hub'
)
def export(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="A folder with a forecast.csv.", show_default=False)
    ],
    hub: Annotated[Path, typer.Option(metavar="TASKS.json", help="The hub's hub-config/tasks.json.")],
    target: Annotated[str, typer.Option(metavar="NAME", help="The hub's name for what was counted.")],
    name: Annotated[str, typer.Option(metavar="TEAM-MODEL", help="Your model's name at the hub.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the file.")],
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Whose forecast, if there are several.")] = None,
    skip_unknown: Annotated[bool, typer.Option("--skip-unknown", help="Leave out regions that the hub lacks.")] = False,
) -> None:
    """Write a forecast as a hub's submission."""
    from rtflow.analysis.export import export

    files, notes = export(results, hub, target, name, out, model, skip_unknown)
    say("\n".join([*notes, *(f"Wrote {file}." for file in files)]))


@app.command()
def diseases() -> None:
    """List the published generation times that --disease gives."""
    from rtflow.data.diseases import DISEASES

    print(f"{'--disease':<12} {'mean':>5} {'sd':>5}  in days, from")
    for name, disease in DISEASES.items():
        print(f"{name:<12} {disease.mean:>5g} {disease.sd:>5g}  {disease.source}")
    print("\nEach is from one study, in its own setting. If you have a local value, use --generation-time MEAN,SD.")


@app.command()
def example() -> None:
    """Print an example file: influenza in a school, 2009."""
    print((Path(__file__).parents[1] / "examples" / "flu2009.csv").read_text(), end="")


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce(
    context: typer.Context,
    workdir: Annotated[Path, typer.Option(metavar="DIR", help="The results go into DIR/results.")],
    or_simulate: Annotated[
        bool, typer.Option("--or-simulate", help="If a source cannot be had, run on simulated sources instead.")
    ] = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish a run that was killed. No other may be running.")
    ] = False,
    brief: Annotated[bool, typer.Option("--brief", help="Show a line for each job, and no more.")] = False,
) -> None:
    """Run the workflow. Other arguments go to Snakemake."""
    from rtflow.cli.reproduce import run

    raise typer.Exit(run(workdir, context.args, or_simulate, resume, brief))


def main() -> None:
    """Run the command. Bad input exits 2, and any other explained failure exits 1."""
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    # Loading the libraries makes many objects and no garbage, and collecting at the exit frees nothing of use.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app()
    except RtflowError as error:
        if isinstance(error, Unsettled):  # The user's own command, with the answers added.
            error.command = shlex.join(["rtflow", *sys.argv[1:], *error.flags])
        say(f"rtflow: {error}", error=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
