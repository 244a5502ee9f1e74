"""Days and times as people write them."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from backoffice.files.tables.convention import Convention, Evidence
from backoffice.files.tables.doubts import Doubts
from backoffice.files.tables.options import Warn
from ledger.domain.clock import FIRST_DAY, LAST_DAY, PARIS, Moment, day_of, moment_of

DATE_COLUMNS = ("traded_at", "at", "date", "ex_date", "from_date", "expiry")

_MONTH_NAMES = (
    "january jan janvier janv januar januari",
    "february feb février fevrier févr fevr fév fev februar februari",
    "march mar mars märz mär mrz maart mrt",
    "april apr avril avr",
    "may mai mei",
    "june jun juin juni",
    "july jul juillet juil juli",
    "august aug août aout augustus",
    "september sep sept septembre",
    "october oct octobre oktober okt",
    "november nov novembre",
    "december dec décembre decembre déc dezember dez",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_ORDERS = {"dmy": "the day first", "mdy": "the month first"}
_STAMP = re.compile(r"(?P<day>.+?)(?:(?:T|,? +)(?P<time>[0-9]{1,2}[:h][0-9]{2}.*))?", re.IGNORECASE)
_FIX_STAMP = re.compile(r"(?P<day>[0-9]{8})-(?P<time>[0-9]{2}:[0-9]{2}:[0-9]{2}.*)")
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,2})[:h](?P<minute>[0-9]{2})"
    r"(:(?P<second>[0-9]{2})([.,](?P<fraction>[0-9]{1,9}))?)?\s?(?P<half>[AP]M)? ?"
    r"(?P<utc>Z|UTC|GMT)?((?P<sign>[+-])(?P<hours>0[0-9]|1[0-4])(:?(?P<minutes>[0-5][0-9]))?)?",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_EITHER_END = re.compile(r"[0-9]{2}[-/ ]?[^\W\d_]{3,}\.?[-/ ]?(?P<last>[0-9]{2})")
_DAY, _NAME = r"(?P<day>[0-9]{1,2})(st|nd|rd|th|er)?", r"(?P<month>[^\W\d_]+)\.?"
_UNMISTAKABLE = tuple(
    re.compile(form)
    for form in (
        r"(?P<year>[0-9]{4})([-/.])(?P<month>[0-9]{1,2})\2(?P<day>[0-9]{1,2})",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?(?P<year>[0-9]{{4}}|[0-9]{{2}})",
        rf"{_NAME} {_DAY},? (?P<year>[0-9]{{4}})",
        rf"(?P<year>[0-9]{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
    )
)


def full_year(digits: str) -> int:
    """Two digits name the first such year that the ledger can hold."""
    year = int(digits)
    return year if len(digits) > 2 else FIRST_DAY.year + (year - FIRST_DAY.year) % 100


def day_readings(cell: str) -> dict[str, date]:
    """The cell's day under each order of day and month with which it makes sense."""
    text, _ = _split(cell)
    readings = {}
    if match := _NUMERIC.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        for order, day, month in (("dmy", first, second), ("mdy", second, first)):
            with suppress(ValueError):
                readings[order] = date(full_year(match[4]), month, day)
        return readings
    for form in _UNMISTAKABLE:
        if match := form.fullmatch(text.lower()):
            with suppress(ValueError):
                month = MONTHS.get(match["month"]) or int(match["month"])
                return dict.fromkeys(
                    _ORDERS, date(full_year(match["year"]), month, int(match["day"]))
                )
    return {}


def paris_moment(when: datetime) -> Moment:
    """A time without an offset, unless the change of the clocks makes it none or two."""
    before, after = (PARIS.utcoffset(when.replace(fold=fold)) or timedelta() for fold in (0, 1))
    if before < after:
        raise ValueError(
            f"{when} does not exist in Paris, where the clocks went forward. Correct it, or add "
            "its offset"
        )
    if before > after:
        raise ValueError(
            f"{when} came twice in Paris, where the clocks went back. Add its offset: +02:00 for "
            "the first, +01:00 for the second"
        )
    return moment_of(when)


class Dates:
    """The days and times of one file."""

    def __init__(
        self, order: str | None, search: Callable[[], Iterable[Evidence]], warn: Warn
    ) -> None:
        self._order = Convention("--date-order", _ORDERS, order, search)
        self._doubts = Doubts(warn)

    def moment(self, cell: str) -> Moment:
        day, moment = self._read(cell)
        self._doubt_year(cell, day)
        return moment

    def day(self, cell: str) -> date:
        day = self.day_of_expiry(cell)
        self._doubt_year(cell, day)
        return day

    def day_of_expiry(self, cell: str) -> date:
        """No doubt about its year: the caller checks that it is a day on which series expire."""
        day, moment = self._read(cell)
        if day_of(moment) != day:
            raise ValueError(f"{cell!r} is on {day_of(moment)} in Paris. Give the date alone")
        return day

    def _read(self, cell: str) -> tuple[date, Moment]:
        day_text, time_text = _split(cell)
        day = self._day(day_text, cell)
        try:
            when = datetime.combine(day, _time(time_text) if time_text else time.min)
        except ValueError:
            raise ValueError(
                f"{cell!r} has no valid time. Write 10:15 or 10:15:30, with Z or +02:00 after it "
                "if it is not Paris time"
            ) from None
        if not when.tzinfo and _FIX_STAMP.fullmatch(cell):
            self._doubts.mention(
                "zone",
                f"Times such as {cell!r} were read as Paris time, but FIX writes UTC that way. If "
                "they are UTC, put Z after each.",
            )
        return day, moment_of(when) if when.tzinfo else paris_moment(when)

    def _doubt_year(self, cell: str, day: date) -> None:
        # The test on its first characters spares most cells a second parse.
        if self._order.given or cell[:4].isdigit():
            return
        text, _ = _split(cell)
        if match := _EITHER_END.fullmatch(text):
            with suppress(ValueError):
                other = date(full_year(text[:2]), day.month, int(match["last"]))
                if other != day:
                    self._doubts.mention(
                        "year",
                        f"{text!r} was read as {day}, not {other}. If such dates begin with the "
                        "year, write it in full. If not, --date-order dmy says so.",
                    )

    def _day(self, text: str, cell: str) -> date:
        readings = day_readings(text)
        if not readings:
            raise ValueError(
                f"{cell!r} is not a date. Write 2022-06-13, or 2022-06-13 10:15; in a "
                "spreadsheet, format the cell as a date"
            )
        day = self._order.choose(text, readings)
        if not FIRST_DAY <= day <= LAST_DAY:
            raise ValueError(
                f"{cell!r} is not between {FIRST_DAY.year} and {LAST_DAY.year}. Correct the year"
            )
        short = _NUMERIC.fullmatch(text)
        if short and len(short[4]) == 2 and "mdy" not in readings and not self._order.given:
            # Such a cell settles the file as day first, but 22/06/13 may begin with its year.
            raise ValueError(
                f"{cell!r} may begin with the day or the year. Give --date-order dmy for {day}, "
                "or write the year in full"
            )
        return day


def _split(cell: str) -> tuple[str, str | None]:
    match = _FIX_STAMP.fullmatch(cell) or _STAMP.fullmatch(cell)
    return (match["day"], match["time"]) if match else (cell, None)


def _time(text: str) -> time:
    match = _TIME.fullmatch(text)
    if match is None:
        raise ValueError(text)
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(text)
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    zone: tzinfo | None = UTC if match["utc"] else None
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        zone = timezone(-offset if match["sign"] == "-" else offset)
    microsecond = int((match["fraction"] or "").ljust(6, "0")[:6])
    return time(hour, int(match["minute"]), int(match["second"] or 0), microsecond, zone)
