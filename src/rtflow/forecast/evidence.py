"""What the pool goes by: the members' forecasts, their records on this file, and the circumstances."""

from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.core.units import UNITS
from rtflow.forecast import seasons, trees
from rtflow.forecast.members import level, regression, renewal, trend
from rtflow.forecast.panel import LEARNT_WEEKS, Panel
from rtflow.forecast.record import WILDEST, Misses, Record
from rtflow.forecast.shipped import Shipped

MEMBERS = {"renewal": renewal, "trend": trend, "regression": regression, "level": level}
# Beyond those that all share, the circumstances that proved to change each member's weight against the regression's.
CIRCUMSTANCES = {
    "renewal": (
        "further ahead",
        "slow disease",
        "slow disease, daily",
        "young series",
        "steady",
        "sure trend of a slow disease",
    ),
    "trend": ("slow disease",),
    "level": ("further ahead", "young series", "few cases", "clear trend", "steady"),
}
LATELY, LONG_RUN = 0.75, 0.97  # the weight of a past origin, against the one after it
LONG_RECORD = 6.0  # past origins, at which a record counts half
SMALLEST_MISS = 0.01  # Members that miss by less are as good as each other.
CALM = 0.4  # of the usual miss. A series that has long missed by less needs less of what other series needed.
# The mean's miss four weeks ahead, over the best member's one week ahead. It is 1 for scatter, and more for waves.
SURE_SCATTER, SURE_WAVES = 1.1, 1.5
SURE = 4  # sds of the growth rate, at which a trend counts as half sure
LARGE_REVISION = 0.5  # sd of a nowcast, in logs. The fit has seen few beyond it, so their effects level off there.
FURTHEST = 8  # weeks. Nothing is known of how the parts of the variance shift beyond, so they shift no more.


class Evidence(NamedTuple):
    """What the pool goes by. Arrays are (member, region, week ahead), or broadcast to that.

    `merits` are the features of the log of a member's weight, and `variances` the parts of the pool's variance.
    `widths` are those of the log of a factor on both scales, and `leans` of one on the upper against the lower.
    `seasonal` is the trees' forecast, and `trust` has the features of the logit of its share.
    `shifts` are those of a move of the members' centre.
    """

    centres: Array
    merits: dict[str, Array]
    variances: dict[str, Array]
    widths: dict[str, Array]
    leans: dict[str, Array]
    nowcast_error: Array
    mechanism: Array
    daily: Array
    horizon: Array  # its log
    is_share: Array
    seasonal: Array  # centre, below and above
    trust: dict[str, Array]
    shifts: dict[str, Array]


class _Records(NamedTuple):
    lately: Misses
    long_run: Misses
    file_lately: Misses
    file_long_run: Misses


def evidence(panel: Panel, shipped: Shipped, seasonal: trees.Seasonal) -> Evidence:
    members = [module.forecast(panel, shipped) for module in MEMBERS.values()]
    centres, scales, past = (np.array(each) for each in zip(*members, strict=True))
    middle = np.median(centres, axis=0)
    chance = 1 / (1 + np.expm1(middle.clip(min=0)))
    record = Record.of(panel, past, chance)
    records = _Records(
        *(record.misses(memory, over_file) for over_file in (False, True) for memory in (LATELY, LONG_RUN))
    )
    daily, horizon = panel.of("daily")[:, None] * 1.0, np.log(np.arange(1, panel.weeks + 1).clip(max=FURTHEST))

    # The parts that allow for a change of course fade as the series' own record shows it to be calm.
    belief = 1 - np.exp(-records.long_run.origins[0] / LONG_RECORD)
    rough = np.minimum(np.maximum(records.long_run.size, records.lately.size).min(axis=0) / (CALM * record.usual), 1)
    needed = 1 - belief * (1 - rough**2)
    borrowed = {
        "misses next week": records.lately.size[..., :1] ** 2,
        "misses in the file": records.file_long_run.size**2,
        "misses in the file lately": records.file_lately.size**2,
        "doubt in growth": panel.of("growth_sd").clip(max=1)[:, None] ** 2,
        "scale of renewal": scales[list(MEMBERS).index("renewal")] ** 2,
        "scale of trend": scales[list(MEMBERS).index("trend")] ** 2,
    }
    variances = {
        "misses lately": records.lately.size**2,
        "misses in the long run": records.long_run.size**2,
        "chance": chance,
        "misses, if calm": (1 - needed) * records.long_run.size**2,
    } | {name: needed * part for name, part in borrowed.items()}
    merits = _by_record(records) | _by_circumstance(panel, records, chance, daily, horizon)
    scatters = _scatters(records.long_run)
    merits["level, if it only scatters"] = _is("level") * scatters
    nowcast_error = panel.of("nowcast_error")[:, None]

    # Revisions make the last weeks look rougher than they are.
    revised = LARGE_REVISION * np.tanh(nowcast_error / LARGE_REVISION) * (1 - daily)
    shared = {"always": np.ones(1), "daily": daily}
    widths = shared | {"weekly revisions": revised, "daily, further ahead": daily * horizon}
    widths |= {"only scatters": scatters, "only scatters, further ahead": scatters * horizon}
    leans = shared | {"growth": np.tanh(panel.of("growth"))[:, None]}
    is_share = np.array([[UNITS[each.unit].is_share] for each in panel.outlooks])
    mechanism = panel.of("mechanism")
    years = panel.at_origins(seasons.past_seasons(panel))[:, :1]
    trust = {
        "always": np.ones(1),
        "no past season": 1 / (1 + years),
        "few regions": np.full(1, 1 / panel.counted.sum()),
    }
    trust["calm"] = 1 - needed
    shifts = {name: value * needed * years / (1 + years) for name, value in _of_the_season(panel, middle).items()}
    about = nowcast_error, mechanism, daily, horizon, is_share
    return Evidence(centres, merits, variances, widths, leans, *about, np.array(seasonal), trust, shifts)


def _of_the_season(panel: Panel, middle: Array) -> dict[str, Array]:
    """What may move the members' `middle`: up while much of a usual season is left, and back from a new record."""
    against, last = seasons.against_past_seasons(panel), panel.at_origins(panel.logs)[:, :1]
    spent = np.tanh(np.exp(against["spent of a usual season"]))
    own, common, over = (
        panel.at_origins(each)[:, :1] for each in (spent, panel.common(spent), against["over the record"])
    )
    change, weeks = (middle - last).clip(-WILDEST, WILDEST), np.arange(1, panel.weeks + 1).clip(max=LEARNT_WEEKS)
    features = {
        "season left": (1 - (own + common) / 2) * weeks,
        "rise over the record": np.minimum(np.log1p(np.exp(2 * (over + change))) / 2, change.clip(min=0)),
    }
    return {name: np.nan_to_num(value) for name, value in features.items()}


def _is(member: str) -> Array:
    return (np.array(list(MEMBERS)) == member)[:, None, None]


def _scatters(misses: Misses) -> Array:
    """From 0 to 1, for each region: how surely its counts have only scattered about one level."""
    sizes, far = misses.size + SMALLEST_MISS, LEARNT_WEEKS - 1
    ratio = sizes[list(MEMBERS).index("level"), :, far] / sizes[:, :, 0].min(axis=0)
    belief = 1 - np.exp(-misses.origins[0, :, far] / LEARNT_WEEKS)
    return (belief * np.interp(ratio, [SURE_SCATTER, SURE_WAVES], [1, 0]))[:, None]


def _by_record(records: _Records) -> dict[str, Array]:
    def merit(misses: Misses) -> Array:
        return -np.log(misses.size + SMALLEST_MISS) * misses.belief(LONG_RECORD)

    return {
        "record in the long run": merit(records.long_run),
        "record in the file": merit(records.file_long_run),
    }


def _by_circumstance(panel: Panel, records: _Records, chance: Array, daily: Array, horizon: Array) -> dict[str, Array]:
    """Each member's merit in each circumstance, against the regression's."""
    growth, doubt = panel.of("growth")[:, None], panel.of("growth_sd")[:, None]
    slow = panel.slowness
    young = 1 - records.long_run.belief(LONG_RECORD)[0, :, :1]
    circumstances = {
        "always": np.ones(1),
        "daily": daily,
        "further ahead": horizon,
        "slow disease": slow,
        "slow disease, daily": slow * daily,
        "young series": young,
        "few cases": np.sqrt(chance),
        "clear trend": np.tanh(np.abs(growth) / (doubt + 0.01) / 4),
        "sure trend of a slow disease": slow.clip(min=0) * growth**2 / (growth**2 + (SURE * doubt) ** 2 + 1e-9),
        "steady": trend.signs(panel).steadiness[:, None],
        "unsure growth": np.log(0.05 + doubt.clip(max=1)),
    }
    merits = {
        f"{name}, {when}": _is(name) * circumstances[when]
        for name, own in CIRCUMSTANCES.items()
        for when in ("always", "daily", "unsure growth", *own)
    }
    sizes = records.long_run.size + SMALLEST_MISS
    lead = np.log(np.sort(sizes, axis=0)[1] / sizes).clip(min=0)
    return merits | {"clear lead in the long run": np.tanh(4 * lead) * records.long_run.belief(LONG_RECORD)}
