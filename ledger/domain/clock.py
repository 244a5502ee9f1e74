"""Business time. A moment is a count of microseconds since 1970 UTC; a day is a day in Paris."""

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo

Moment: TypeAlias = int

PARIS = ZoneInfo("Europe/Paris")
FIRST_DAY = date(1990, 1, 1)
LAST_DAY = date(2099, 12, 31)
HOUR = 3_600_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def moment_of(when: datetime) -> Moment:
    """A time without an offset is Paris time, whatever the machine's zone."""
    if when.tzinfo is None:
        when = when.replace(tzinfo=PARIS)
    return (when - _EPOCH) // _MICROSECOND


def paris_time(moment: Moment) -> datetime:
    return (_EPOCH + moment * _MICROSECOND).astimezone(PARIS)


@lru_cache(maxsize=1 << 14)
def start_of(day: date) -> Moment:
    return moment_of(datetime.combine(day, time.min))


def end_of(day: date) -> Moment:
    return start_of(day + timedelta(days=1)) - 1


def day_of(moment: Moment) -> date:
    # Paris is always a whole number of hours from UTC, so an hour lies within one day.
    return day_of_hour(moment // HOUR)


@lru_cache(maxsize=1 << 16)
def day_of_hour(hour: int) -> date:
    return paris_time(hour * HOUR).date()


def spoken(moment: Moment) -> str:
    """A moment for a sentence: the day alone, if the fact was dated without a time."""
    day = day_of(moment)
    if moment in (start_of(day), end_of(day)):
        return day.isoformat()
    return f"{paris_time(moment):%Y-%m-%d %H:%M:%S}"


def now() -> Moment:
    return moment_of(datetime.now(UTC))
