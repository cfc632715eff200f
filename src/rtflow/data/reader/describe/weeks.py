"""Numbered weeks: ISO's run from Monday to Sunday, and the CDC's MMWR weeks from Sunday to Saturday."""

import datetime as dt
import re

from epiweeks import Week, Year

from rtflow.data.reader.questions import Question

SYSTEMS = {"iso": "iso", "mmwr": "cdc"}  # by their names in epiweeks
_NAMED = {"iso": re.compile(r"\biso(\b|w|y)"), "mmwr": re.compile("mmwr")}
# Words that mostly go with MMWR weeks. REGION TYPE stands beside them in the CDC's FluView, and time_value is Delphi's.
_HINTS_AT_MMWR = re.compile(r"epi.?[wy]|epidemiol|\bcdc|(?<![a-z])(?:ew|se)(?![a-z])|region type|time value")


def last_day(year: int, week: int, system: str) -> dt.date:
    return Week(year, week, SYSTEMS[system]).enddate()


def _has_53(year: int, system: str) -> bool:
    return 1 < year < 9999 and Year(year, SYSTEMS[system]).totalweeks() == 53


def misfits(labels: set[tuple[int, int]], system: str) -> list[int]:
    """The years to which the labels give a week 53, and the system does not."""
    return sorted(year for year, week in labels if week == 53 and not _has_53(year, system))


def _faults(labels: set[tuple[int, int]], system: str) -> int:
    """The weeks 53 that the labels have and the system lacks, and those that they skip."""
    turns = [year for year, week in labels if week == 52 and (year + 1, 1) in labels and (year, 53) not in labels]
    return len(misfits(labels, system)) + sum(_has_53(year, system) for year in turns)


def system_of(labels: set[tuple[int, int]], words: str) -> str:
    """The system that the `words` around these (year, week) name, or that alone fits them, or else the likelier."""
    named = [system for system, pattern in _NAMED.items() if pattern.search(words)]
    fitting = [system for system in SYSTEMS if not _faults(labels, system)]
    if named or len(fitting) == 1:
        return (named or fitting)[0]
    last_misfit = {system: max(misfits(labels, system), default=0) for system in SYSTEMS}
    if all(last_misfit.values()) and len(set(last_misfit.values())) > 1:  # The latest weeks matter most.
        return min(SYSTEMS, key=last_misfit.__getitem__)
    return "mmwr" if _HINTS_AT_MMWR.search(words) else "iso"


def about_week_53(labels: set[tuple[int, int]], taken: str | None) -> Question:
    """What to do about weeks 53 that their years lack. `taken` is the system that the user named."""
    system, years = system_of(labels, ""), sorted(year for year, week in labels if week == 53)
    wrong = misfits(labels, system)
    if not wrong:
        text = f"its weeks 53 fit only {system.upper()} weeks. If they are those, pass --weeks {system}."
        return Question(text, {"weeks": system})
    if len(years) == 1:
        has_one = any(_has_53(wrong[0] - 1, each) for each in SYSTEMS)
        why = (
            f"Week 53 belongs to {wrong[0] - 1}, though it ends in {wrong[0]}" if has_one else "That year has 52 weeks"
        )
        return Question(f"{wrong[0]} has a week 53. {why}. Correct it, or pass --skip-undated.", {"skip_undated": True})
    start = last_day(max(misfits(labels, taken or system)) + 1, 1, taken or system)
    return Question(
        f"it has a week 53 in {', '.join(map(str, years))}, which fits neither ISO nor MMWR weeks. "
        f"Keep the years that fit with --weeks {taken or system} --start {start}.",
        {"weeks": taken or system, "start": str(start)},
    )


class _Blank(int):
    """A year to try the other answers with, which is shown as a blank for the user to fill in."""

    def __repr__(self) -> str:
        return "YEAR"


def likeliest_year(title: str, is_season: bool) -> int:
    """That of a table's first week. A title with one year, and no season such as 2023-24, gives that of its last."""
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", title))
    if len(years) != 1 or re.search(r"\d{4}[-–/_]\d\d(?![-/_\d])", title):
        return _Blank(2020)  # It has a week 53 in both systems.
    return int(years.pop()) - is_season
