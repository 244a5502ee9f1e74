"""Why each difference is there."""

from typing import NamedTuple

from ledger.domain.events import Explanation
from projections.reconciliation.comparison import Comparison, Place


class Finding(NamedTuple):
    places: list[Place]
    why: Explanation


def explain(comparison: Comparison) -> list[Finding]:
    why = Explanation(cause="unexplained", detail="Nothing in the books explains it.")
    return [Finding([place], why) for place in comparison.differences]
