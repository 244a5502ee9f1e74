"""A trade, reduced to what a position depends on."""

from typing import NamedTuple, TypeAlias

from ledger.domain.clock import Moment
from ledger.domain.events import Trade
from ledger.domain.findings import FindingKind
from ledger.domain.series import SeriesName

# A bare tuple, because entries come by the million. They sort into business order as they are:
# by time, with ties broken on the id, so that the order of arrival never matters.
Entry: TypeAlias = tuple[
    Moment,
    str,  # the subject of its event: the trade's id
    int,  # sequence
    SeriesName,
    int,  # effect
    int,  # quantity
]


class Rule(NamedTuple):
    buys: bool
    closes: bool
    """It first closes the opposite side."""
    opens: bool
    """It opens what it did not close."""
    excess: FindingKind | None = None
    """The exception, if it could not close its whole quantity."""


# The projections store these numbers.
ADJUSTMENT, BUY, SELL, BUY_TO_OPEN, SELL_TO_OPEN, BUY_TO_CLOSE, SELL_TO_CLOSE = range(7)
SHORTS_OUT, LONGS_OUT, ASSIGNMENT, EXERCISE = range(7, 11)
LONG_BALANCE, SHORT_BALANCE = BALANCES = range(11, 13)

RULES = {
    BUY: Rule(buys=True, closes=True, opens=True),
    SELL: Rule(buys=False, closes=True, opens=True),
    BUY_TO_OPEN: Rule(buys=True, closes=False, opens=True),
    SELL_TO_OPEN: Rule(buys=False, closes=False, opens=True),
    BUY_TO_CLOSE: Rule(buys=True, closes=True, opens=True, excess="close_opened"),
    SELL_TO_CLOSE: Rule(buys=False, closes=True, opens=True, excess="close_opened"),
    # The other account receives the whole quantity, so the excess must open here.
    SHORTS_OUT: Rule(buys=True, closes=True, opens=True, excess="transfer_excess"),
    LONGS_OUT: Rule(buys=False, closes=True, opens=True, excess="transfer_excess"),
    ASSIGNMENT: Rule(buys=True, closes=True, opens=False, excess="assignment_excess"),
    EXERCISE: Rule(buys=False, closes=True, opens=False, excess="exercise_excess"),
    LONG_BALANCE: Rule(buys=True, closes=False, opens=True),
    SHORT_BALANCE: Rule(buys=False, closes=False, opens=True),
}


def effect_of(trade: Trade) -> int:
    kind, buys = trade.type, trade.side == "buy"
    if kind == "trade":
        if trade.open_close is None:
            return BUY if buys else SELL
        if trade.open_close == "close":
            return BUY_TO_CLOSE if buys else SELL_TO_CLOSE
    elif kind == "transfer":
        return LONGS_OUT if buys else SHORTS_OUT
    elif kind == "exercise":
        return EXERCISE
    elif kind == "assignment":
        return ASSIGNMENT
    elif kind == "opening":
        return LONG_BALANCE if buys else SHORT_BALANCE
    return BUY_TO_OPEN if buys else SELL_TO_OPEN


def incoming_subject(trade_id: str, source_stream: str) -> str:
    """A transfer's subject in the receiving account, which may use that id for its own trade."""
    return f"{trade_id}\t{source_stream}"


def trade_id_of(subject: str) -> str:
    return subject.partition("\t")[0]
