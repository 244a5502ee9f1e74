"""What a comparison suggests about the statement as a whole."""

from collections.abc import Iterator

from ledger.domain.errors import Refused
from projections.queries.view import Scope
from projections.reconciliation.comparison import Comparison
from projections.reconciliation.wording import listed


def refuse_if_nothing_was_compared(comparison: Comparison) -> None:
    """A mistyped filter must not read as a clean run."""
    scope = comparison.scope
    if scope.account is not None and not (
        comparison.matched or any(o.account == scope.account for o in comparison.accounts.values())
    ):
        raise Refused(
            f"Neither the statement nor its members in the ledger have an account "
            f"{scope.account!r}. Check --account: names are case-sensitive."
        )
    is_listed = scope.contract is None or scope.contract in comparison.view.rulebook.contracts
    if not is_listed and not any(map(comparison.is_asked, comparison.differences)):
        raise Refused(
            f"{scope.contract} is neither a listed contract nor in the statement. Check --contract."
        )


def doubts(comparison: Comparison) -> Iterator[str]:
    known = {owner.member for owner in comparison.accounts.values()}
    if strangers := sorted(comparison.members - known):
        everyone = comparison.view.accounts(Scope(members=comparison.scope.members)).values()
        members = sorted({owner.member for owner in everyone})
        if strangers := [member for member in strangers if member not in members]:
            others = f", only of {listed(map(repr, members))}" if members else ""
            yield f"The ledger has no account of the member {listed(map(repr, strangers))}{others}."
