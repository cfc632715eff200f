"""Choose: from the profiles and the options to a plan. What cannot be chosen safely is raised as a `Question`."""

from dataclasses import replace

from rtflow.core.errors import InputError
from rtflow.data.reader.choose import counts, dating, layouts, lengths, regions, repeats, standards, strays, units
from rtflow.data.reader.choose.plan import NAMED, Choice, Plan
from rtflow.data.reader.describe import headings
from rtflow.data.reader.describe.column import Column
from rtflow.data.reader.describe.table import Table
from rtflow.data.reader.options import ReadOptions, meant, without_unit


def choose(table: Table, options: ReadOptions) -> Plan:
    table = table.with_joined(options.region or "", "--region")
    filters = {table.find(name, "--where"): wanted for name, wanted in options.filters.items()}
    for name, _, value in (without_unit(text)[0].partition("=") for text in options.signals):
        for column in (
            table.named(name) if value and name not in options.filters else []
        ):  # The rest is the main signal.
            taken = meant([value], column.distinct, f"--also {name}")
            filters[column] = [cell for cell in filters.get(column, column.distinct) if cell not in taken] or taken
    if options.tests and "=" in options.tests and not table.named(options.tests):
        return _with_rows_of_tests(table, filters, options)
    plan = _plan(table.where(filters), options)
    for column in filters:
        if kinds := [cell for cell in column.distinct[:50] if headings.words(cell) in ("tests", "tested")]:
            _offer_rows_of_tests(plan, f"{column.name}={kinds[0]}", kinds[0] in plan.table[column])
    return plan


def _plan(table: Table, options: ReadOptions) -> Plan:
    plan = Plan(table, options)
    standards.take_roles(plan)
    _take_named(plan)
    if not layouts.take_dates_across(plan):
        dating.take_dates(plan)
        numeric = counts.numeric_columns(plan)
        strays.drop_undated(plan, numeric)
        dating.take_versions(plan)
        layouts.take_layout(plan, numeric)
    regions.name_regions(plan)
    units.take_unit(plan)
    if plan.layout != "cases":
        lengths.take_own_lengths(plan)
        repeats.settle(plan)
    counts.point_out_tests(plan)
    counts.point_out_coverage(plan)
    dating.point_out_later_dates(plan)
    return plan


def _take_named(plan: Plan) -> None:
    options = plan.options
    given = {"count": options.count, "region": options.region, "imported": options.imported, "tests": options.tests}
    given |= {"coverage": options.coverage, "flow": options.flow}
    given["population"] = str(options.population) if options.population and not options.people else None
    plan.roles |= {role: Choice([plan.table.find(name, f"--{role}")], NAMED) for role, name in given.items() if name}
    if options.detection_limit is not None and not options.limit:
        plan.roles["limit"] = Choice([plan.table.find(str(options.detection_limit), "--detection-limit")], NAMED)
    if others := [column for text in options.signals for column in plan.table.named(without_unit(text)[0])]:
        plan.roles["other signal"] = Choice(others, NAMED)
    for option, name in (("--as-of", options.as_of), ("--report-date", options.report_date)):
        if name:
            plan.roles["version"] = Choice([plan.table.find(name, option)], NAMED)


def _with_rows_of_tests(table: Table, filters: dict[Column, list[str]], options: ReadOptions) -> Plan:
    """For --tests COL=VALUE. Those rows get a plan of their own, under the other conditions."""
    name, _, value = str(options.tests).partition("=")
    column, options = table.find(name, "--tests"), replace(options, tests=None)
    tests = meant([value.strip()], column.distinct, f"--tests {name}")
    others = filters.get(column) or [cell for cell in column.distinct if cell not in tests]
    if not others or others == tests:
        raise InputError(f"--tests: the rows with {column.name}={value} cannot be both the counts and the tests.")
    plan = _plan(table.where(filters | {column: others}), options)
    plan.tests = _plan(table.where(filters | {column: tests}), options)
    plan.notes.append(f"The tests are the rows with {column.name}={tests[0]}.")
    return plan


def _offer_rows_of_tests(plan: Plan, condition: str, are_counted: bool) -> None:
    if not are_counted and "tests" not in plan.roles:
        plan.notes.append(counts.UNUSED_TESTS.format(what="The rows of tests are", value=condition))
