"""TARGET business days, and the day on which a series expires."""

from calendar import FRIDAY, Calendar
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache

from ledger.domain.series import is_flex

ONE_DAY = timedelta(days=1)


@cache
def _holidays(year: int) -> frozenset[date]:
    # Imported late: the library loads slowly, and many commands never ask.
    from holidays import financial_holidays

    return frozenset(financial_holidays("XECB", years=year))


def is_business_day(day: date) -> bool:
    return day.weekday() <= FRIDAY and day not in _holidays(day.year)


def business_day_before(day: date) -> date:
    day -= ONE_DAY
    while not is_business_day(day):
        day -= ONE_DAY
    return day


def business_days(first: date, last: date) -> Iterator[date]:
    days = (first + n * ONE_DAY for n in range((last - first).days + 1))
    return filter(is_business_day, days)


@cache
def fridays(expiry: str) -> tuple[date, ...]:
    year, month = int(expiry[:4]), int(expiry[4:6])
    days = Calendar().itermonthdates(year, month)
    return tuple(day for day in days if day.month == month and day.weekday() == FRIDAY)


@cache
def expiry_day(expiry: str, friday: int) -> date:
    """The month's nth Friday, or the business day before a holiday. A flex gives its own date."""
    if is_flex(expiry):
        return date.fromisoformat(expiry)
    # Trades in a fifth Friday that does not exist are refused, but a contract may be relisted.
    day = fridays(expiry)[:friday][-1]
    return day if is_business_day(day) else business_day_before(day)
