"""Reading counts of variants through the usual reader, as rows of region, date, days, variant and count."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError, Unsettled
from rtflow.core.tables import stack
from rtflow.core.whole import ONE_REGION
from rtflow.data.reader.describe import headings, numbers
from rtflow.data.reader.describe.column import Column, names, saying, without
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.open import Source
from rtflow.data.reader.options import ReadOptions, meant
from rtflow.data.reader.reading import Reading, about, kept_rows, name_of

OTHER = "other"
NO_REGION = "no region"  # for the sequences whose region is blank, where others have one
COLUMNS = ["region", "date", "days", "variant", "count"]
# The reader's options that mean something for sequences.
OPTIONS = ["date", "count", "region", "where", "only", "start", "end", "sheet", "cumulative", "line_list"]
OPTIONS += ["sum_repeats", "skip_undated", "day_first", "year", "weeks", "week_start", "encoding", "decimal"]


def read(source: Source, variant: str | None, of: str | None, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    if (variant is None) == (of is None) or (of and not options.count):
        raise InputError(
            "Name the column of variants with --variant COL, or a column of counts for each with --variant COL,COL, "
            "or one variant's count and all that were tested with --count COL --of COL."
        )
    options = replace(options, cumulative=bool(options.cumulative), unit="count")
    if of:
        return _one_of_all(source, str(options.count), of, options, notes)
    with about(name_of(source)):
        table = kept_rows(source, options, [])
        several = "," in str(variant) and not table.named(str(variant))
        columns = [table.find(name, "--variant") for name in (str(variant).split(",") if several else [str(variant)])]
        if not several:
            options, variants = _joined(table, columns[0], options, notes), columns[0].distinct
    if several:
        parts = [
            _counts(source, replace(options, count=each.name), notes).assign(variant=each.name) for each in columns
        ]
        return stack(parts)[COLUMNS]
    counts = _counts(source, replace(options, only=()), notes)
    joined = f"Series: one for each {str(options.region).replace(',', ' and ')}."
    notes[:] = [joined if note.startswith("Region column") else note for note in notes]
    return _split(counts, variants, options)


def _counts(source: Source, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    reading = Reading(source, options)
    try:
        counts = reading.counts()
    except Unsettled as error:  # Its command would be one of `read`, with options that the user never gave.
        raise Unsettled(error.text, error.flags, f"the same call, with {shlex.join(error.flags)}") from None
    notes += [note for note in reading.notes if note not in notes]
    if (counts["count"] < 0).any():
        raise InputError(
            f"{reading.name}: a count on {counts['date'][counts['count'] < 0].iloc[0]:%Y-%m-%d} is negative."
        )
    return counts


def _one_of_all(source: Source, count: str, of: str, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    ours, whole = _counts(source, options, notes), _counts(source, replace(options, count=of), [])
    both = ours.merge(whole[["region", "date", "count"]], on=["region", "date"], suffixes=("", "_of")).dropna()
    if len(over := both[both["count"] > both["count_of"]]):
        raise InputError(
            f"{name_of(source)}: on {over['date'].iloc[0]:%Y-%m-%d}, {count!r} is more than {of!r}, which must "
            f"count all that were tested. If it counts the other variants, pass --variant {count},{of} instead."
        )
    rest = both.assign(variant=OTHER if count != OTHER else "the rest", count=both["count_of"] - both["count"])
    return stack([both.assign(variant=count), rest])[COLUMNS]


def _joined(table: Table, variant: Column, options: ReadOptions, notes: list[str]) -> ReadOptions:
    """Options under which each variant of each region is one series to the reader."""
    if variant.fractions >= 0 and variant.is_numeric and len(variant.distinct) > len(table) / 10:
        raise InputError(
            f"--variant: {variant.name!r} holds numbers. If they are one variant's counts, use --count and --of."
        )
    places = without(saying(table.columns, headings.REGION), [variant])
    places = [column for column in places if len(column.distinct) > 1] or (places[:1] if options.regions else [])
    if not options.region and len(places) > 1:
        raise InputError(f"the regions may be in {names(places)}. Name their column with --region.")
    region = options.region or (places[0].name if places else None)
    named = [cell for cell in variant.distinct if not numbers.is_missing(cell)]
    where = options.filters
    if len(named) < len(variant.distinct):
        notes.append(
            f"Rows whose variant is blank, NA or the like are left out: {(~np.isin(variant.cells, named)).sum():,}."
        )
        where |= {variant.name: named}
    return replace(options, region=",".join(filter(None, [variant.name, region])), where=where)


def _split(counts: pd.DataFrame, variants: list[str], options: ReadOptions) -> pd.DataFrame:
    """Each series' name back into its variant and its region."""
    longest_first, parts = sorted(variants, key=len, reverse=True), {}
    unnamed = NO_REGION if "," in str(options.region) else ONE_REGION
    for name in counts["region"].unique():
        variant = next((each for each in longest_first if f"{name}, ".startswith(f"{each}, ")), name)
        parts[name] = variant, name[len(variant) + 2 :] or unnamed
    rows = counts.assign(
        **{
            role: counts["region"].map({name: each[at] for name, each in parts.items()})
            for at, role in enumerate(("variant", "region"))
        }
    )
    wanted = meant(options.regions, rows["region"].unique().tolist(), "--only")
    return rows.loc[rows["region"].isin(wanted) | (not wanted), COLUMNS]
