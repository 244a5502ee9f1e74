"""What was held."""

from ledger.domain.positions import Position, PositionMaker
from ledger.domain.series import series_order
from projections.queries.view import Scope, View


def positions(view: View, scope: Scope) -> list[Position]:
    accounts = view.accounts(scope)
    balances = view.balances(accounts, view.chains(scope, open_on=view.day))
    balances.sort(key=lambda row: (accounts[row[0]], series_order(row[1])))
    make = PositionMaker(view.rulebook, view.day)
    return [make(*accounts[id_], series, long, short) for id_, series, long, short in balances]
