"""What a notice renames or replaces: the ISIN, contract codes, and an earlier notice."""

import re

from backoffice.files.notices.header import Header
from backoffice.files.notices.prose import Passage, Prose
from backoffice.files.notices.reading import Findings, quoted, refusal
from ledger.domain.fields import isin_code

# Looser than an ISIN, so that a damaged one is refused and not overlooked.
_ISIN = r"(?-i:\b[A-Z]{2}(?=[A-Z]{0,9}[0-9])[A-Z0-9]{4,14}\b)"
_LABELLED_ISIN = rf"(?:\b(old|new)(?: ISIN| code| shares?)*[ :)-]*)?({_ISIN})(?: \((old|new)\))?"
_REDESIGNATED = r"(?<!no )(?<!not )(?<!not be )(?<!not been )\bre-? ?designat"
_CODE = r"\b(?=[0-9]*[A-Z])[A-Z0-9]{2,6}\b(?! shares)"
_RENAMING = (
    r"becomes?|replaced by|(?:designated|changed?s?|converted|moved?) (?:as|to|into|from) |→|->"
)
_ABBREVIATIONS = {"COB", "EDSP", "EMS", "EUR", "ISIN", "LCH", "SA", "SE", "NV", "SSF", "SSDF"}


def read_isins(prose: Prose, header: Header, findings: Findings) -> tuple[str | None, str | None]:
    """The share's ISIN before the event, and its new one if it gets one."""
    field = header.isins or Passage("", 0)
    redesignation = prose.find(_REDESIGNATED)
    old: list[str] = []
    new: list[str] = []
    for label, isin in _labelled_isins(field, header):
        if label == "old" or not (label or old):
            old.append(isin)
        elif label:
            new.append(isin)
        elif redesignation:
            new.append(isin)
            findings.warn(
                f"{old[0]} is taken for the old ISIN, and {isin} for the new.", field.line
            )
        else:
            findings.warn(f"{isin} is taken for another share, not a new ISIN.", field.line)
    for match in prose.find_all(
        rf"(?:{_REDESIGNATED}ed[^.]{{0,200}}?\bISIN|new ISIN)(?: code| will be| is)? ?:? ({_ISIN})"
    ):
        new.append(_checked(match[1], prose.line_of(match)))
    if len({*old}) > 1 or len({*new}) > 1:
        raise refusal(
            f"of the ISINs {', '.join(dict.fromkeys(old + new))}, it is not clear which is old "
            "and which is new. Keep one of each.",
            field.line or None,
        )
    if not new and (redesignation or re.search(r"\bnew\b", field.text.lower())):
        findings.warn("The notice speaks of new shares but gives no new ISIN. The old one stays.")
    return next(iter(old), None), next(iter(new), None)


def _labelled_isins(field: Passage, header: Header) -> list[tuple[str, str]]:
    """Each with 'old', 'new' or no label. One that the company's own name labels comes first."""
    own: list[tuple[str, str]] = []
    others: list[tuple[str, str]] = []
    start = 0
    for match in re.finditer(_LABELLED_ISIN, field.text, re.IGNORECASE):
        words = re.findall(r"\w+", re.sub("(?i)ISIN", "", field.text[start : match.start()]))
        is_own = words and {*words} <= {*re.findall(r"\w+", header.company)}
        label = (match[1] or match[3] or "").lower()
        (own if is_own else others).append((label, _checked(match[2], field.line)))
        start = match.end()
    return own + others


def _checked(isin: str, line: int) -> str:
    try:
        return isin_code(isin)
    except ValueError as error:
        raise refusal(f"{error}.", line) from None


def read_new_codes(prose: Prose, header: Header, findings: Findings) -> dict[str, str]:
    """Pairs the old and the new codes of a sentence in their order, whatever its wording."""
    new_codes: dict[str, str] = {}
    for sentence in prose.sentences():
        for code, new_code in _renamed_in(sentence, header, findings).items():
            if new_codes.setdefault(code, new_code) != new_code:
                raise refusal(f"{code} gets two new codes. Keep the right one.", sentence.line)
    for code, new_code in new_codes.items():
        findings.warn(f"Positions in {code} are taken to move to the new code {new_code}.")
    return new_codes


def _renamed_in(sentence: Passage, header: Header, findings: Findings) -> dict[str, str]:
    # The header has no full stop, so it would run into the first sentence of the terms.
    text = re.split(r"(?i)\badjustments? ?:", sentence.text)[-1].strip()
    # The shares' own name and symbol are no contract's code.
    text = re.sub(r"(?i)\bbased on (?:\S+ ){1,8}?shares\b(?: \([^()]*\))?", "", text)
    words = dict.fromkeys(re.findall(_CODE, text))
    old = [word for word in words if word in header.contracts]
    known = {*old, *_ABBREVIATIONS, *header.company.split()}
    new = [word for word in words if word not in known]
    negated = re.search(r"(?i)\b(?:unchanged|remains?|not|no change)\b", text)
    if re.search(r"(?i)(?<!isin )\b(?:codes?|symbols?|renamed)\b", text):
        if not new and (negated or re.search(r"(?i)\bnew series\b", text)):
            return {}
        old = old or [*header.contracts]
    elif not (old and new):
        return {}
    elif not re.search(_RENAMING, text):
        findings.warn(f"{', '.join(new)} is taken not to be a new contract code.", sentence.line)
        return {}
    if len(old) != len(new) or negated:
        raise refusal(
            f"it is not clear which contract gets which code in {quoted(text)}. "
            "Write one sentence for each, such as 'The code MT becomes MTX.'",
            sentence.line,
        )
    return dict(zip(old, new, strict=True))


def read_corrects(prose: Prose, header: Header, findings: Findings) -> str | None:
    """The notice that this one says it replaces. A mere 'Reference:' does not say so."""
    match = prose.find(
        r"\b(?:corrects|replaces|supersedes|amends|(?:correction|amendment) (?:of|to))\b:?"
        r"(?: (?:and|the|previous|earlier|corporate|action|notice|number|no\.?)){0,8}"
        r" ((?-i:[A-Z]{1,6})[-_]?[0-9][\w-]*)"
    )
    if match and match[1].upper() != header.id:
        return match[1].upper()
    if hint := match or prose.find(r"\b(?:correction|corrected|corrects|replaces|supersedes)\b"):
        findings.warn(
            "The notice reads like a correction but names no other notice, so it can correct "
            f"only {header.id} itself.",
            prose.line_of(hint),
        )
    return None
