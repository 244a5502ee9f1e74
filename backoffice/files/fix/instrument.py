"""The series that a message names."""

import re
from datetime import date
from functools import lru_cache

from backoffice.files.fix.findings import Findings
from backoffice.files.fix.message import BadMessage, Block, Message, Record, quoted
from backoffice.files.fix.tags import Tag
from backoffice.files.fix.values import date_in, number_in
from ledger.domain.calendar import expiry_day
from ledger.domain.series import expiry_code, is_flex

STANDARD_FRIDAY = 3
NO_SYMBOL = "[N/A]"

_MONTH_YEAR = re.compile(r"(?P<expiry>[0-9]{6}|[0-9]{8})(?:w(?P<week>[1-5]))?")
_KINDS = {"FUT": "future", "OPT": "option", "OOF": "option"}
_CFI_KINDS = {"F": "future", "O": "option"}
_CFI_RIGHTS = {"OC": "C", "OP": "P"}
_STRATEGY, _LEG = "3", "2"


def series_in(message: Message, findings: Findings) -> Record:
    _refuse_a_strategy(message)
    body = message.body
    contract = body.get(Tag.Symbol).replace(NO_SYMBOL, "") or body.get(Tag.SecurityID)
    if not contract:
        raise BadMessage(f"is missing, and so is {Tag.SecurityID}", Tag.Symbol)
    right, strike = _right_and_strike(body)
    expiry = _expiry(message, findings)
    return {"contract": contract, "expiry": expiry, "right": right, "strike": strike}


def _refuse_a_strategy(message: Message) -> None:
    reported_as = {side.get(Tag.SideMultiLegReportingType) for side in message.sides}
    reported_as.add(message.body.get(Tag.MultiLegReportingType))
    if (
        _STRATEGY in reported_as
        or message.body.get(Tag.SecurityType) == "MLEG"
        or (message.has_legs and _LEG not in reported_as)
    ):
        raise BadMessage(
            "the report is of a whole multi-leg strategy, and the books are kept by series",
            Tag.MultiLegReportingType,
            "Take it out, and import a report of each leg (442=2).",
        )


def _right_and_strike(body: Block) -> tuple[str, str]:
    cfi = body.get(Tag.CFICode).upper()
    right = body.meaning(Tag.PutOrCall, {"0": "P", "1": "C"}) or _CFI_RIGHTS.get(cfi[:2], "")
    if right != _CFI_RIGHTS.get(cfi[:2], right):
        raise BadMessage(f"contradicts the CFI code {quoted(cfi)}", Tag.PutOrCall)
    kind = body.meaning(Tag.SecurityType, _KINDS) or _CFI_KINDS.get(cfi[:1])
    strike = number_in(body, Tag.StrikePrice)
    if not right and kind != "option" and strike in ("", "0"):
        return "", ""
    if kind == "future":
        raise BadMessage(
            "says that this is a future, yet it has a right or strike", Tag.SecurityType
        )
    if not right:
        raise BadMessage("is missing, and no CFI code gives the option's right", Tag.PutOrCall)
    body.require(Tag.StrikePrice)
    return right, strike


def _expiry(message: Message, findings: Findings) -> str:
    """A month, or the date of a flex series. Senders give the date of a standard series too."""
    body = message.body
    flex = body.meaning(Tag.FlexibleIndicator, {"Y": True, "N": False})
    month, friday, day = _maturity(body)
    if flex:
        if day is None:
            raise BadMessage("is missing, and a flex series needs its date", Tag.MaturityDate)
        return f"{day:%Y%m%d}"
    if day is not None:
        friday = _friday_of(day)
    if friday == STANDARD_FRIDAY or flex is False:
        return month

    # Only the contract says which Friday is its own, so either reading comes with a warning.
    names_the_month = len(body.get(Tag.MaturityMonthYear)) == len(month)
    if day is None or (friday and names_the_month):
        expiry, reading = month, "the month's expiry of a weekly class"
    else:
        expiry, reading = f"{day:%Y%m%d}", "a flex series"
    findings.note(
        message.line,
        f"A maturity off the third Friday, with no {Tag.FlexibleIndicator}, was read as {reading}",
    )
    return expiry


def _maturity(body: Block) -> tuple[str, int | None, date | None]:
    """The month, which of its Fridays is named or implied, and the date if there is one."""
    text = body.get(Tag.MaturityMonthYear)
    day = date_in(body, Tag.MaturityDate)
    if day and not text:
        return f"{day:%Y%m}", None, day
    stated = _MONTH_YEAR.fullmatch(body.require(Tag.MaturityMonthYear))
    if not stated or not _is_expiry(stated["expiry"]):
        cause = f"{quoted(text)} is not a maturity, such as 202209 or 20220921"
        raise BadMessage(cause, Tag.MaturityMonthYear)
    if day and not f"{day:%Y%m%d}".startswith(stated["expiry"]):
        raise BadMessage(f"is {day}, but {Tag.MaturityMonthYear} is {text}", Tag.MaturityDate)
    if is_flex(stated["expiry"]):
        day = date.fromisoformat(stated["expiry"])
    return text[:6], int(stated["week"] or STANDARD_FRIDAY), day


def _is_expiry(text: str) -> bool:
    try:
        expiry_code(text)
    except ValueError:
        return False
    return True


@lru_cache(maxsize=1 << 12)
def _friday_of(day: date) -> int | None:
    """Which of its month's Fridays expires on this day, allowing for holidays."""
    return next((n for n in range(1, 6) if expiry_day(f"{day:%Y%m}", n) == day), None)
