"""TradeCaptureReports as the rows of a table of trades."""

from backoffice.files.fix.bookings import Booking, Bookings
from backoffice.files.fix.findings import Findings
from backoffice.files.fix.instrument import series_in
from backoffice.files.fix.message import BadMessage, Block, Message, Record
from backoffice.files.fix.tags import Tag
from backoffice.files.fix.trade_action import action_of
from backoffice.files.fix.values import date_in, number_in, time_in
from ledger.domain.clock import PARIS
from ledger.domain.inputs import TradeAction

EXECUTION_TIME = "1"
OPTION_EXERCISE = "45"
NO_ORDER = "NONE"

_OPEN_CLOSE = {"O": "open", "C": "close", "N": "close", "F": "", "R": "", "D": ""}


class TradeReader:
    """Reads one file's reports, in order."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._bookings = Bookings(findings)

    def records(self, message: Message) -> list[Record]:
        action = action_of(message, self._findings)
        effect = self._bookings.effect_of(message, action)
        report_id = _report_id(message.body, action)
        records = [_identity(booking, "cancel", report_id) for booking in effect.cancelled]
        if effect.booked:
            terms = self._terms(message, action)
            for booking, side in effect.booked:
                values = terms | _side_terms(message.body, side, booking)
                if booking in effect.fresh:
                    # The amend still follows: if an earlier file had this very trade and cancelled
                    # it, the new row passes for a repeat, and only an amend books it again.
                    records.append(_identity(booking, "new", "") | values)
                records.append(_identity(booking, action, report_id) | values)
        return records

    def _terms(self, message: Message, action: TradeAction) -> Record:
        body = message.body
        series = series_in(message, self._findings)
        if body.get(Tag.TrdType) == OPTION_EXERCISE:
            cure = "Take it out, and import it in a table with the type exercise or assignment."
            raise BadMessage("the report is of an exercise, not a trade", Tag.TrdType, cure)
        body.meaning(Tag.QtyType, {"1": "contracts"})
        body.meaning(Tag.PriceType, {"2": "per unit"})
        body.require(Tag.LastPx)
        price = number_in(body, Tag.LastPx)
        return {**series, "traded_at": self._traded_at(message, action), "price": price}

    def _traded_at(self, message: Message, action: TradeAction) -> str:
        """TradeDate rules: on a late or corrected trade, TransactTime is when it was reported."""
        executed = [
            time_in(stamp, Tag.TrdRegTimestamp)
            for stamp in message.timestamps
            if stamp.get(Tag.TrdRegTimestampType) == EXECUTION_TIME
        ]
        times = [when for when in [*executed, time_in(message.body, Tag.TransactTime)] if when]
        day = date_in(message.body, Tag.TradeDate)
        if day is None:
            if not times:
                raise BadMessage(f"is missing, and so is {Tag.TransactTime}", Tag.TradeDate)
            if action == "amend" and not any(executed):
                warning = f"A replace with no {Tag.TradeDate} dates its trade at its TransactTime"
                self._findings.note(message.line, warning)
            return times[0].isoformat()
        for when in times:
            if when.astimezone(PARIS).date() == day:
                return when.isoformat()
        if times:
            warning = f"A time that is not on {Tag.TradeDate} in Paris gave way to that date"
            self._findings.note(message.line, warning)
        return day.isoformat()


def _identity(booking: Booking, action: TradeAction, report_id: str) -> Record:
    return {
        "member": booking.member,
        "account": booking.account,
        "trade_id": booking.trade_id,
        "action": action,
        "report_id": report_id,
    }


def _report_id(body: Block, action: TradeAction) -> str:
    report_id = body.get(Tag.TradeReportID)
    if action == "new" or not report_id or body.get(Tag.TradeReportRefID) not in ("", report_id):
        return report_id
    # The sender may be using the first report's id again. As it is, this would pass for a repeat.
    return "/".join(filter(None, [report_id, action, body.get(Tag.TransactTime)]))


def _side_terms(body: Block, side: Block, booking: Booking) -> Record:
    if booking.side is None:
        raise BadMessage("is missing", Tag.Side)
    quantity = number_in(side, Tag.SideLastQty) or number_in(body, Tag.LastQty)
    if not quantity:
        raise BadMessage("is missing", Tag.LastQty)
    if not quantity.isdecimal() or quantity == "0":
        tag = Tag.SideLastQty if side.get(Tag.SideLastQty) else Tag.LastQty
        raise BadMessage(f"{quantity} is not a whole number of contracts above zero", tag)
    order_id = side.get(Tag.OrderID)
    return {
        "side": booking.side,
        "quantity": quantity,
        "open_close": side.meaning(Tag.PositionEffect, _OPEN_CLOSE) or "",
        "order_id": side.get(Tag.ClOrdID) if order_id in ("", NO_ORDER) else order_id,
    }
