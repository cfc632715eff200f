"""The unit of the values: as the user names it, or as a heading or a row's label says."""

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.units import COUNT, UNITS
from rtflow.data.reader.choose.plan import NAMED, Plan
from rtflow.data.reader.describe import headings, numbers
from rtflow.data.reader.describe.column import saying

MOST_COLUMNS = 20  # of a wide table, to judge by
LOGS = r"\b(log|ln)\b"
WIDER = {"proportion": "percent", "percent": "rate"}  # what a heading's unit must be, if the values pass its ceiling


def take_unit(plan: Plan) -> None:
    options, own = plan.options, plan.column("unit")
    needs_counts = plan.layout == "cases" or options.tests or options.imported or options.population or options.coverage
    if options.unit or own:
        name, reason = (
            (options.unit, NAMED) if options.unit else (plan.table[plan.columns("unit")[0]][0], "as the table says")
        )
    else:
        name, reason = ("count", "") if needs_counts else _found(plan)
    if name not in UNITS:
        raise InputError(f"column 'unit' must hold one of {', '.join(UNITS)}.")
    plan.value_unit = UNITS[name]
    if plan.value_unit is not COUNT:
        plan.notes.append(f"Unit: {name}, {reason}.{'' if options.unit else ' --unit changes that.'}")
        if needs_counts:
            raise InputError(
                f"--line-list, --tests, --imported, --population and --coverage need counts, not a {name}."
            )
    if (options.flow or options.detection_limit is not None) and not plan.value_unit.is_sample:
        raise InputError("--flow and --detection-limit are for concentrations. Pass --unit concentration.")
    if not plan.value_unit.is_count and (logs := saying(plan.columns("count"), LOGS)):
        raise InputError(f"column {logs[0].name!r} seems to hold logarithms. Give the values themselves, or rename it.")
    if plan.value_unit.is_level and plan.cumulative is None:
        plan.cumulative = False


def _found(plan: Plan) -> tuple[str, str]:
    columns = plan.columns("count")[:MOST_COLUMNS]
    if all(numbers.are_percentages(column.sample) for column in columns):
        return "percent", "by its signs"
    labels = [
        each
        for each in saying(plan.free, headings.WHAT_IS_MEASURED, "^units?$", "^variable$")
        if len(each.distinct) == 1
    ]
    texts = [columns[0].words] * (plan.layout == "long") + [headings.words(each.distinct[0]) for each in labels]
    are_fractions = np.nan_to_num([column.fractions for column in columns]).mean() > 0.5
    for at, text in enumerate(texts):
        name = next((name for name, pattern in headings.UNITS.items() if pattern.search(text)), "")
        if name and not headings.ROLLING.search(text):
            highest = np.nanmax([numbers.roughly(cell) for column in columns for cell in column.distinct] + [0])
            if plan.options.cumulative or plan.options.missing == "accumulate":  # Only a rate adds up.
                name = "rate"
            while highest > UNITS[name].ceiling:
                name = WIDER[name]
            return name, "by its heading" if at == 0 and plan.layout == "long" else f"by the label {text!r}"
    if plan.options.flow or plan.options.detection_limit is not None:
        return "concentration", "as --flow or --detection-limit shows"
    says_count = headings.either(headings.CASES, headings.OTHER_OUTCOMES, headings.DERIVED, headings.RUNNING_TOTAL)
    if are_fractions and plan.layout == "long" and not any(map(says_count.search, texts)):
        return "rate", "as most values have fractions"
    return "count", ""
