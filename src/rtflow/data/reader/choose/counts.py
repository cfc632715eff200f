"""The column of counts: chosen by its heading and its values where that is safe, and asked for where it is not."""

import re

from rtflow.data.reader.choose.plan import Choice, Plan
from rtflow.data.reader.choose.values import Values
from rtflow.data.reader.describe import headings, numbers
from rtflow.data.reader.describe.column import Column, names, saying, without
from rtflow.data.reader.questions import Answer, Question

MOST_LISTED, MOST_COMPARED = 12, 40  # columns
OF_A_SAMPLE = r"\b(flow|lod|loq|limit)"
UNUSED_TESTS = (
    "{what} not used, so a change in testing will look like a change in spread. "
    "To follow the share positive, pass --tests {value!r}."
)


def numeric_columns(plan: Plan) -> list[Column]:
    """The columns that could hold counts: numeric, and not a label such as an id or a year."""
    if "count" in plan.roles or plan.options.line_list:
        return plan.columns("count")
    free = [column for column in plan.free if column.heading]
    free = without(free, plan.table.named("lag") if plan.table.named("issue") else [])  # Delphi's, and not Lagos.
    # Among other codes of places, ID is Idaho and NO is Norway.
    codes = [column for column in free if re.fullmatch("[A-Z]{2}", column.heading) and column.is_numeric]
    places = {column for column in codes if len(codes) > 2 and not column.counts_rows}
    found = [column for column in free if (column in places or not _is_label(column)) and column.is_numeric]
    found = [column for column in found if column.says(headings.CASES) or not column.is_numbered]
    # Percent signs are a last resort: beside a column of plain numbers, they are its share.
    found = found or [each for each in saying(free, *headings.UNITS.values()) if numbers.are_percentages(each.sample)]
    # A blank column of cases must not hand its place to one of deaths.
    blank = [column for column in saying(free, headings.PLAIN_COUNT) if not column.sample]
    return found if not found or saying(found, headings.COUNT_WORDS) else [*blank, *found]


def _is_label(column: Column) -> bool:
    if column.says(headings.REGION) and " " not in column.words and not column.says(headings.A_COUNTRY):
        return True
    if column.says(r"\w (number|no|nr)$") and column.counts_rows:
        return True
    is_count = column.says(headings.COUNT_WORDS) and not column.says(headings.CODE)
    return column.says(headings.LABELS, headings.YEAR, headings.AS_OF) and not is_count


def under_headings_of_time(plan: Plan) -> list[Column]:
    """Columns such as "Current week", whose values are no weeks or years."""
    found = [column for column in saying(plan.free, headings.TIME) if column.is_numeric and not column.is_numbered]
    values = Values(plan)
    return [column for column in found if _is_label(column) and not values.tells_time(column)]


def take_count(plan: Plan, numeric: list[Column], lists_cases: bool) -> None:
    """In what may be a list of cases, even the only numeric column must say that it counts."""
    values = Values(plan)
    found = _by_headings(numeric, plan, lists_cases)
    if not found and not lists_cases:
        named = saying(numeric, headings.COUNT_WORDS, headings.DISEASES, headings.OTHER_OUTCOMES)
        varying = [column for column in numeric if column in named or not values.is_fixed(column)]
        if not under_headings_of_time(plan):
            found = _by_headings(varying, plan, False) or _by_values(varying, values)
    if not found:
        raise _question(plan, list(dict.fromkeys(numeric + under_headings_of_time(plan))), values, lists_cases)
    plan.roles["count"] = found


def _likely(numeric: list[Column], plan: Plan) -> list[Column]:
    """The best headings: counts before rates, cases before other outcomes, and new counts before running totals."""
    counts = without(numeric, saying(numeric, headings.DERIVED))
    own = without(counts, saying(counts, headings.NOT_CASES))
    outcomes = without(counts, saying(counts, headings.DENOMINATORS))
    likely = saying(own, headings.COUNT_WORDS) or saying(counts, headings.POSITIVE_TESTS) or own or outcomes or counts
    running = saying(likely, headings.RUNNING_TOTAL, *[r"^total \w"] * bool(saying(likely, r"\b(new|daily)\b")))
    return (running if plan.options.cumulative else without(likely, running)) or likely


def _by_headings(numeric: list[Column], plan: Plan, lists_cases: bool) -> Choice | None:
    """The best heading, if it says what it counts. "n" or "total" does so only where no other column could."""
    if len(numeric) == 1 and numeric[0].says(*headings.UNITS.values()) and not lists_cases:
        return Choice(numeric, "the only one that could be")
    samples = saying(numeric, headings.UNITS["concentration"])
    if len(samples) == 1 and saying(rest := without(numeric, samples), OF_A_SAMPLE) == rest and not lists_cases:
        return Choice(samples, "as its heading names a concentration")
    if len(likely := _likely(numeric, plan)) != 1:
        return None
    best, rest = likely[0], without(numeric, likely)
    if not rest and not lists_cases:
        return Choice(likely, "the only one that could be")
    if best.says(headings.DENOMINATORS):
        return Choice(likely, "as it counts positive tests") if best.says(headings.POSITIVE_TESTS) else None
    if best.says(headings.CASES):
        return Choice(likely, "as its heading says that it counts cases")
    if best.says(headings.DISEASES, headings.OTHER_OUTCOMES):
        return None if lists_cases else Choice(likely, "as its heading names a disease or an outcome")
    explained = [headings.OTHER_OUTCOMES, headings.TESTS, headings.PER_PERSON, headings.RUNNING_TOTAL]
    # A whole number beside its own rate or average is a count. Beside a share or a mean, "n" may be the sample's size.
    if not best.fractions > 0:
        explained += [headings.OWN_RATES if best.says(headings.SAMPLE_SIZE) else headings.RATES, headings.ROLLING]
    is_plain = best.says(headings.VAGUE) and saying(rest, *explained) == rest
    return Choice(likely, "as the other headings name other things") if is_plain else None


def _by_values(numeric: list[Column], values: Values) -> Choice | None:
    """A column of whole numbers, if each of the others is its rate, or a part that is called after it."""
    for column in numeric if 1 < len(numeric) <= MOST_COMPARED and not saying(numeric, "import") else []:
        rest = without(numeric, [column])
        parts = [each for each in _called_after(column, rest) if values.holds(column, each)]
        rates = [each for each in rest if each.fractions > 0 and values.is_multiple(each, column)]
        could_count = not (column.fractions > 0 or column.says(headings.DERIVED, headings.DENOMINATORS))
        if could_count and not without(rest, parts + rates) and (not parts or column.says(headings.CASES)):
            return Choice([column], "as the others are parts or multiples of it")
    return None


def _called_after(column: Column, others: list[Column]) -> list[Column]:
    return [each for each in others if each.words.startswith(f"{column.words} ")]


def _question(plan: Plan, numeric: list[Column], values: Values, lists_cases: bool) -> Question:
    numeric = [column for column in numeric if not values.is_fixed(column)] or numeric
    likely, has_fractions = _likely(numeric, plan), any(column.fractions > 0 for column in numeric)

    def rank(column: Column) -> list[int]:
        is_size = has_fractions and column.says(headings.SAMPLE_SIZE) and not column.says(headings.CASES)
        parts = sum(values.holds(column, other) for other in likely[:MOST_COMPARED])
        return [
            column not in likely or column.fractions > 0 or is_size,
            not column.says(headings.PLAIN_COUNT),
            not _called_after(column, numeric),
            column not in likely or is_size,
            values.rises(column) or column.says(headings.RUNNING_TOTAL),
            not column.says(headings.NEW),
            column.says(headings.BOUNDS, headings.DENOMINATORS),
            -parts if parts > 1 else 0,
        ]

    ranked = sorted(numeric, key=rank)
    answer: Answer = {"count": ranked[0].name}
    shown = names(ranked, MOST_LISTED)
    if lists_cases and not saying(likely, headings.CASES):
        mend = f"If each row is one case, pass --line-list. If not, name the column of counts with --count: {shown}."
        return Question(f"it looks like a list of cases. {mend}", {"line_list": True}, answer)
    text = f"several columns could be the count: {shown}. Choose one with --count"
    if not likely:
        text = f"no column holds plain counts, only {shown}. Choose one with --count"
    elif "region" not in plan.roles and 10 * len(saying(numeric, headings.DERIVED)) < len(numeric):
        is_one_measure = len(likely) > max(0.8 * len(numeric), 2 + 4 * len(_called_after(ranked[0], numeric)))
        text += ", or pass --wide if each is a region"
        answer = {"wide": True} if is_one_measure else answer
    text += ". A column of imported cases goes with --imported" * bool(saying(likely, "import"))
    if rising := [column for column in ranked[:MOST_LISTED] if values.rises(column)]:
        text += f". Add --cumulative for a running total, such as {names(rising[:1])}"
    return Question(f"{text}.", answer)


def point_out_tests(plan: Plan) -> None:
    """Name the column of the tests behind the count: one that holds it, and speaks of nothing else."""
    if plan.layout != "long" or "tests" in plan.roles:
        return
    count, values = plan.columns("count")[0], Values(plan)
    found = [each for each in saying(plan.free, headings.TESTS) if not each.says(headings.RATES, headings.RESULT)]
    found = [column for column in found if column.is_numeric and values.holds(column, count)]
    own = [column for column in found if set(headings.subject(column.words)) <= set(count.words.split())]
    if best := own or (found if len(found) == 1 and not found[0].says(headings.DISEASES) else []):
        name = max(best, key=lambda column: len(headings.subject(column.words))).name
        plan.notes.append(UNUSED_TESTS.format(what=f"Column {name!r} is", value=name))


def point_out_coverage(plan: Plan) -> None:
    found = [each for each in saying(plan.free, headings.COVERAGE) if each.is_numeric and not each.is_constant]
    if plan.layout == "long" and "coverage" not in plan.roles and (found := without(found, saying(found, "vacc"))):
        plan.notes.append(
            f"Column {names(found, 3)} is not used, so fewer sites reporting will look like fewer cases. "
            f"To scale the counts up to all sites, pass --coverage {found[0].name!r}."
        )
