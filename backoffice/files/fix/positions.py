"""PositionReports as the lines of a statement."""

from backoffice.files.fix.findings import Findings
from backoffice.files.fix.instrument import series_in
from backoffice.files.fix.message import BadMessage, Block, LeftOut, Message, Record
from backoffice.files.fix.parties import account_in, member_in, no_account
from backoffice.files.fix.tags import Tag
from backoffice.files.fix.values import date_in, number_in

END_OF_DAY = "FIN"
INTRADAY = "ITD"

# For each code, why the report is left out, or blank if it is read.
_REQUEST_TYPES = {"0": "", "1": "trades", "2": "exercises", "3": "assignments", "4": "settlements"}
_RESULTS = {"0": "", "2": "no positions"}


class PositionReader:
    """Reads one file's reports, in order."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._seen: set[str] = set()

    def records(self, message: Message) -> list[Record]:
        body = message.body
        subject = body.meaning(Tag.PosReqResult, _RESULTS)
        if subject := subject or body.meaning(Tag.PosReqType, _REQUEST_TYPES):
            raise LeftOut(f"reports of {subject}")
        if body.get(Tag.SettlSessID) == INTRADAY:
            raise LeftOut("intraday position reports")
        body.meaning(Tag.PosReportAction, {"1": "new"})
        if not (account := account_in(body)):
            raise no_account()
        quantity = _end_of_day(message)
        day = date_in(body, Tag.ClearingBusinessDate)
        record = {
            "member": member_in(body),
            "account": account,
            **series_in(message, self._findings),
            "long": number_in(quantity, Tag.LongQty) or "0",
            "short": number_in(quantity, Tag.ShortQty) or "0",
            "lot_size": number_in(body, Tag.ContractMultiplier),
            "date": day.isoformat() if day else "",
        }
        if report_id := body.get(Tag.PosMaintRptID):
            self._leave_out_if_resent("\0".join([report_id, *record.values()]))
        return [record]

    def _leave_out_if_resent(self, report: str) -> None:
        if report in self._seen:
            raise LeftOut("position reports that were sent twice")
        self._seen.add(report)


def _end_of_day(message: Message) -> Block:
    found = [entry for entry in message.quantities if entry.get(Tag.PosType) == END_OF_DAY]
    if len(found) != 1:
        raise BadMessage(
            f"the report has {len(found) or 'no'} end-of-day quantities ({END_OF_DAY})",
            Tag.PosType,
            "Ask for a statement with one for each position.",
        )
    (quantity,) = found
    quantity.meaning(Tag.PosQtyStatus, {"0": "submitted", "1": "accepted"})
    if not (quantity.get(Tag.LongQty) or quantity.get(Tag.ShortQty)):
        raise BadMessage(f"is missing, and so is {Tag.ShortQty}", Tag.LongQty)
    return quantity
