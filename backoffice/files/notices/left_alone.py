"""The contracts that a notice names but does not adjust, mostly for want of open interest."""

import re
from collections.abc import Iterator

from backoffice.files.notices.header import PRODUCT, Header, product_named
from backoffice.files.notices.prose import Passage, Prose
from backoffice.files.notices.reading import quoted, refusal

_PRODUCT = re.compile(PRODUCT, re.IGNORECASE)
_NO_INTEREST = r"\b(?:no|without(?: any)?|zero) open (?:interest|positions?)\b"
_NOT_ADJUSTED = r"\bno (?:further )?adjustments?\b|\bnot (?:be |been )?adjusted\b|\bunadjusted\b"
# Euronext may end a paragraph without a full stop, so the next one's label ends it too.
_CLAUSE_END = (
    rf"\.(?= |$)|(?:{PRODUCT}|\b(?:lot|variation|order|exercise|equalisation) \w+|\b\w+) ?:"
)
# Any other word, such as an expiry or "except", may narrow what the clause says.
_NEUTRAL = re.compile(
    "the|and|this|these|its?|they|there|as|since|because|with|so|therefore|hence|in|on|for|to|of"
    "|is|are|was|were|has|have|will|shall|be|been|being|made|applied|remains?|currently"
    "|contracts?|lot|sizes?",
    re.IGNORECASE,
)


def read_left_alone(prose: Prose, header: Header, *, keeps_lots: bool) -> list[str]:
    codes: set[str] = set()
    for label, clause in _clauses(prose):
        if not _leaves_alone(clause.text, header, keeps_lots):
            continue
        if not (named := _contracts_named(label, clause.text, header)):
            raise refusal(
                f"it is not clear what is left unadjusted in {quoted(clause.text)}. Write the "
                "notice as TOML, with 'unadjusted = true' for it.",
                clause.line,
            )
        codes.update(named)
    return sorted(codes)


def _clauses(prose: Prose) -> Iterator[tuple[str, Passage]]:
    """Those that speak of no open interest or no adjustment, each after its label, if any."""
    label, start = "", 0
    for end in prose.find_all(f"{_CLAUSE_END}|$"):
        text = prose.text[start : end.start()]
        if cue := re.search(f"{_NO_INTEREST}|{_NOT_ADJUSTED}", text, re.IGNORECASE):
            yield label, Passage(text.strip(), prose.line_at(start + cue.start()))
        label, start = end[0], end.end()


def _leaves_alone(clause: str, header: Header, keeps_lots: bool) -> bool:
    if re.search(_NO_INTEREST, clause, re.IGNORECASE):
        return True
    # A split adjusts nobody's lot, so to say that leaves no contract out.
    if keeps_lots and re.search(r"\blot sizes?\b", clause, re.IGNORECASE):
        return False
    names_code = not header.contracts.keys().isdisjoint(re.findall(r"\w+", clause))
    return names_code or bool(_PRODUCT.search(clause))


def _contracts_named(label: str, clause: str, header: Header) -> list[str]:
    """The contracts that a clause names by code or by product; none, if it says anything more."""
    rest = re.sub(f"{_NO_INTEREST}|{_NOT_ADJUSTED}|{PRODUCT}", " ", clause, flags=re.IGNORECASE)
    words = re.findall(r"\w+", rest)
    known = {*header.contracts, *re.findall(r"\w+", header.company)}
    if not all(word in known or _NEUTRAL.fullmatch(word) for word in words):
        return []
    products = _PRODUCT.findall(clause) or _PRODUCT.findall(label)
    by_product = [code for name in products for code in header.codes_of(product_named(name))]
    return [word for word in words if word in header.contracts] or by_product
