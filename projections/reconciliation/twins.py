"""A notice that the ledger has, on the very terms that the statement seems to call for."""

from collections.abc import Iterable
from decimal import Decimal

from ledger.domain.events import Cause
from ledger.domain.rulebook import Version
from projections.queries.view import View
from projections.reconciliation.comparison import Place
from projections.reconciliation.guesses import Guess
from projections.reconciliation.wording import applied_early, named

# A guessed ratio comes from a strike rounded to the cent, or a lot rounded to the share.
_RATIO_SLACK = Decimal("0.005")


def twin_of(view: View, guess: Guess, contracts: Iterable[str]) -> Version | None:
    """Among the notices on these contracts, the one nearest the statement's date."""
    twins = [
        version
        for version in view.rulebook.notices_on(contracts)
        if version.notice.position_multiplier == guess.multiplier
        and guess.new_code in (None, version.notice.new_codes.get(guess.contract))
        and abs(version.notice.ratio - guess.ratio) <= guess.ratio * _RATIO_SLACK
    ]
    return min(twins, key=lambda version: abs(version.at - view.as_of), default=None)


def in_the_light_of(view: View, twin: Version, place: Place, seen: str) -> tuple[Cause, str]:
    """Never the advice to add the notice, which would apply it twice."""
    adjustment = view.rulebook.adjustment(twin, place.series)
    known = f"{seen}. The ledger already has notice {named(twin)} on such terms"
    other = "Add a notice only if the exchange has announced a second event."
    if not (adjustment and adjustment.applies):
        return "notice_missing", (
            f"{known}, but that leaves this contract or expiry alone. Look for a correction, and "
            f"record it with `posledger notice correct`. {other}"
        )
    if twin.at > view.as_of:
        return "notice_not_applied", applied_early(twin, view.day)
    return "notice_missing", (
        f"{known}, so do not add it again. Check the dates of the trades, and ask the clearer "
        f"whether it adjusted twice. {other}"
    )
