"""What was held."""

from collections import defaultdict

from ledger.domain.positions import Position, chain_terms, positions_of
from ledger.domain.series import SeriesName
from projections.queries.view import Scope, View


def positions(view: View, scope: Scope) -> list[Position]:
    accounts = view.accounts(scope)
    held: dict[int, dict[SeriesName, tuple[int, int]]] = defaultdict(dict)
    for id_, series, long, short in view.balances(accounts, view.chains(scope, open_on=view.day)):
        held[id_][series] = long, short
    terms = chain_terms(view.rulebook, view.day)
    return [
        position
        for id_ in sorted(held, key=accounts.__getitem__)
        for position in positions_of(accounts[id_], held[id_], terms)
    ]
