"""Telling running totals from new counts."""

import numpy as np

from rtflow.core.densities import negative_binomial
from rtflow.core.types import Array
from rtflow.data.reader.build.records import Records
from rtflow.data.reader.describe import headings
from rtflow.data.reader.options import ReadOptions, listed
from rtflow.data.reader.questions import Question

SHAPES = np.geomspace(0.3, 1e5, 25)[:, None]  # Negative binomial sizes, from wild noise to Poisson's.
FEWEST = 5  # reports, to judge by
LONGEST_WAVE = 60  # reports. New counts do not rise for longer without a dip.
LATE_GROWTH = 1.5  # A wave with no dip grows at least so much in its second half. A running total levels off.
# The log likelihood ratios that a wave needs, against a running total from nothing and against one from midway.
# Real daily counts almost never rise every day, so they need strong evidence. For weekly counts it is common, and a
# total that starts midway in steady growth gives the right R even if it is taken for new counts.
DAILY_EVIDENCE, WEEKLY_EVIDENCE = (4.0, 5.0), (0.0, -4.0)


def _rises(counts: Array) -> bool | None:
    """Whether a series looks like a running total. None if it is too short or too flat to tell."""
    changes = np.diff(counts[~np.isnan(counts)])
    up, down = changes[changes > 0], -changes[changes < 0]
    if len(changes) < FEWEST - 1 or len(up) + len(down) < 3:
        return None
    return len(down) <= 0.1 * len(up) and up.sum() > down.sum()


def _log_likelihood(counts: Array) -> float:
    """Of counts as noise about a curve whose log is a parabola."""
    counts = counts.clip(min=0)
    time, mean = np.vander(np.linspace(-1, 1, len(counts)), 3), counts + 0.5 + 0.2 * counts.mean()
    for _ in range(6):  # Fisher scoring, for a noise of a tenth beyond Poisson's.
        root, target = (1 / mean + 0.01) ** -0.5, np.log(mean) + counts / mean - 1
        mean = np.exp(time @ np.linalg.lstsq(time * root[:, None], target * root)[0]).clip(min=0.05)
    return float(negative_binomial(counts, np.log(mean), SHAPES).sum(axis=1).max())


def _is_wave(counts: Array, step: int) -> bool:
    """Whether a rising series holds new counts. A running total is too smooth for that, though its steps are not."""
    counts = counts[~np.isnan(counts)]
    counts = counts[np.argmax(counts > 0) :].clip(min=0)
    if not FEWEST <= len(counts) <= LONGEST_WAVE:
        return False
    if len(counts) == FEWEST and counts[-1] < 2 * counts[0]:  # So few often rise, and a total would have risen more.
        return True
    logs, half = np.log(counts + 0.5), len(counts) // 2
    early, late = logs[half] - logs[0], logs[-1] - logs[-1 - half]
    if late < max(np.log(LATE_GROWTH), early / 2):
        return False
    steps = np.diff(counts, prepend=0)
    evidence = [_log_likelihood(counts[start:]) - _log_likelihood(steps[start:]) for start in (0, 1)]
    return bool(np.greater(evidence, DAILY_EVIDENCE if step == 1 else WEEKLY_EVIDENCE).all())


def _often_falls(counts: Array) -> bool:
    return bool(np.count_nonzero(np.diff(counts) < 0) > max(len(counts) / 4, 2))


def is_cumulative(
    series: dict[str, Array], step: int, found: Records, options: ReadOptions, notes: list[str]
) -> tuple[bool, list[str]]:
    """Whether the counts are running totals, and the few series that look so in a file of new counts."""
    known = found.cumulative if options.cumulative is None else options.cumulative
    if known is not None:
        if known and options.cumulative is None and 2 * sum(map(_often_falls, series.values())) > len(series):
            raise Question(
                "it is laid out like JHU's running totals, but its counts often fall. "
                "Pass --no-cumulative if they are new cases, or --cumulative if they are running totals.",
                {"cumulative": False},
            )
        if known:
            notes.append("Counts are running totals. The first value of each series counts as new.")
        return known, []
    if headings.ROLLING.search(found.heading):  # It is smooth by nature, and gets its own caution.
        return False, []
    looks = {name: verdict for name, counts in series.items() if (verdict := _rises(counts)) is not None}
    rising = [name for name, value in looks.items() if value]
    # The last count may be incomplete.
    waves = (
        []
        if "total" in found.heading.split()
        else [name for name in rising if _is_wave(series[name], step) or _is_wave(series[name][:-1], step)]
    )
    if 2 * len(waves) > len(rising):
        if 2 * len(rising) > len(looks):
            notes.append("The counts rise as a wave does, and are taken as new. For running totals, pass --cumulative.")
        rising = [name for name in rising if name not in waves]
    if 2 * len(rising) > len(looks) or headings.RUNNING_TOTAL.search(found.heading):
        raise Question(
            "its counts look cumulative, by their heading or because they almost never fall. "
            "Pass --cumulative if they are running totals, or --no-cumulative if they are new cases.",
            {"cumulative": True},
        )
    odd = [
        name
        for name in rising
        if headings.RUNNING_TOTAL.search(headings.words(name)) or np.count_nonzero(np.diff(series[name]) > 0) >= 20
    ]
    if odd:
        notes.append(
            "These series look cumulative, unlike the others, "
            f"and are not fitted unless you pass --no-cumulative: {listed(odd)}."
        )
    return False, odd
