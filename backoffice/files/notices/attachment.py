"""Finds the attachment's tables, and the contract that each belongs to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from backoffice.files.notices.future_tables import FutureTable
from backoffice.files.notices.header import PRODUCT, Header, product_named
from backoffice.files.notices.lines import Line
from backoffice.files.notices.option_tables import OptionTable
from backoffice.files.notices.reading import Findings, quoted, refusal

_TITLE = re.compile(r"(?:Attachment|ATTACHMENT)(?i: to corporate action\b|(?: [0-9])?:?$)")
_HEADING = re.compile(rf"(?=individual|equity|single|weekly){PRODUCT}", re.IGNORECASE)
_PAGE_FURNITURE = re.compile(
    r"(?:page )?[0-9]{1,3}(?: ?(?:/|of) ?[0-9]{1,3})?|attachment to .*|©.*", re.IGNORECASE
)


class _Heading(NamedTuple):
    line: int
    contract: str


@dataclass(slots=True)
class Attachment:
    options: dict[str, list[OptionTable]] = field(default_factory=dict)
    futures: list[FutureTable] = field(default_factory=list)

    @property
    def contracts(self) -> set[str]:
        return {*self.options, *(table.contract for table in self.futures)}


def starts_attachment(line: Line) -> bool:
    return bool(_TITLE.match(line.text))


def read_attachment(
    lines: Sequence[Line], header: Header, new_codes: dict[str, str], findings: Findings
) -> Attachment:
    codes = {new: old for old, new in new_codes.items()} | {code: code for code in header.contracts}
    headings: list[_Heading] = []
    options: list[OptionTable] = []
    futures: list[FutureTable] = []
    table: OptionTable | FutureTable | None = None
    for line in lines:
        if label := _HEADING.match(line.text):
            contract, rest = _contract_in(line, label, codes, header)
            if product_named(label[0]) != "option":
                table = _future_table(futures, contract, rest, line)
            elif not headings or headings[-1].contract != contract:
                headings.append(_Heading(line.number, contract))
                table = None
        elif started := OptionTable.starting_at(line):
            options.append(table := started)
        elif not _taken(table, line, findings):
            _pass_over(line, header, findings)
    _require_complete(options, futures, lines[-1])
    return Attachment(_paired(headings, options, findings), futures)


def _contract_in(
    line: Line, label: re.Match[str], codes: dict[str, str], header: Header
) -> tuple[str, str]:
    """The contract that a heading names, if any, and the text after its code."""
    rest = re.sub(r"\([^()0-9]*\)|(?i:\bcontracts?\b)|:", " ", line.text[label.end() :]).split()
    product = product_named(label[0])
    if product != "option" and " ".join(rest).lower() in ("", "lot size"):
        return "", ""
    contract = codes.get(rest[0]) if rest else None
    if not contract or (header.contracts[contract] == "option") != (product == "option"):
        raise refusal(
            f"the heading {quoted(line.text)} does not name such a contract from the header "
            f"({', '.join(header.contracts)}). Mend whichever is wrong.",
            line.number,
        )
    after = [word for word in rest[1:] if codes.get(word.strip("()")) != contract]
    if any(word.strip(",()") in codes for word in after):
        raise refusal("the heading names several contracts. Give each its table.", line.number)
    return contract, " ".join(after)


def _future_table(
    futures: list[FutureTable], contract: str, rest: str, line: Line
) -> FutureTable | None:
    if not contract:
        return None
    if not futures or futures[-1].contract != contract:
        futures.append(FutureTable(line.number, contract))
    futures[-1].take_lot(rest, line.number)
    return futures[-1]


def _taken(table: OptionTable | FutureTable | None, line: Line, findings: Findings) -> bool:
    if isinstance(table, OptionTable):
        return table.take(line, findings)
    return table is not None and table.take(line)


def _pass_over(line: Line, header: Header, findings: Findings) -> None:
    text = line.text
    if not re.search("[0-9]", text) or _PAGE_FURNITURE.fullmatch(text) or text in header.company:
        return
    if re.fullmatch(r"(?i)(?:[a-z ]*lot size)?[0-9., ]+", text) and " " in text:
        raise refusal(
            f"the figures {quoted(text)} stand under no heading or row of expiries. Restore it.",
            line.number,
        )
    findings.warn(f"{quoted(text)} was not understood, and was passed over.", line.number)


def _require_complete(options: list[OptionTable], futures: list[FutureTable], last: Line) -> None:
    cure = "so the text is cut short or damaged. Give the whole notice."
    for table in options:
        if not table.lots or not table.rows:
            missing = "strikes" if table.lots else "lot sizes"
            raise refusal(f"the table has no {missing}, {cure}", table.line)
    for future in futures:
        future.require_prices(future.line)
        # A text that stops within a lot size would turn 11000 into 110.
        if not future.prices and (not future.lot or future.line == last.number):
            raise refusal(f"{future.contract} has no prices, {cure}", future.line)


def _paired(
    headings: list[_Heading], tables: list[OptionTable], findings: Findings
) -> dict[str, list[OptionTable]]:
    """Converters move a heading below its table but keep the order, so pair the two by order."""
    groups: list[list[OptionTable]] = []
    for table in tables:
        if groups and _continues(groups[-1][-1], table, headings):
            _extend(groups[-1], table)
        else:
            groups.append([table])
    contracts = [heading.contract for heading in headings]
    if len(groups) != len(headings) or len({*contracts}) != len(contracts):
        raise refusal(
            f"the attachment has {len(groups)} options tables under {len(headings)} headings "
            f"({', '.join(contracts)}), so it is cut short or damaged. Give each contract one "
            "heading, above its table.",
            max([heading.line for heading in headings] + [table.line for table in tables]),
        )
    for heading, (first, *_) in zip(headings, groups, strict=True):
        if heading.line > first.line:
            findings.warn(
                f"This table is taken to be {heading.contract}'s, whose heading follows it.",
                first.line,
            )
    return dict(zip(contracts, groups, strict=True))


def _continues(before: OptionTable, table: OptionTable, headings: list[_Heading]) -> bool:
    """Whether a table goes on from the one before, with later expiries or higher strikes."""
    if any(before.line < heading.line < table.line for heading in headings):
        return False
    if (table.expiries, table.lots) == (before.expiries, before.lots):
        return table.rows[0].strike > before.rows[-1].strike
    return min(table.expiries) > max(before.expiries)


def _extend(group: list[OptionTable], table: OptionTable) -> None:
    if table.expiries == group[-1].expiries:
        group[-1].rows += table.rows
    else:
        group.append(table)
