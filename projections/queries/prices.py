"""Settlement prices, and futures' reference prices."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.adjustment import Adjustment
from ledger.domain.calendar import business_day_before
from ledger.domain.series import ChainName, SeriesName, series_named
from projections.queries.view import View
from projections.sql import among, day_number, numbered_day


class Reference(NamedTuple):
    settled_on: date
    price: Decimal


class Prices:
    """Those of some chains from `first` to the view's day, and each series' last before."""

    def __init__(self, view: View, chains: Mapping[int, ChainName], first: date) -> None:
        self._rulebook = view.rulebook
        self._prices: dict[SeriesName, dict[date, Decimal]] = defaultdict(dict)
        # A notice's printed price counts only where none was imported, so it goes in first.
        for notice, _, _ in view.rulebook.live:
            for terms in notice.expiries:
                if terms.settlement_price is not None:
                    eve = business_day_before(notice.effective_date)
                    self._prices[f"{terms.contract} {terms.expiry}"][eve] = terms.settlement_price
        starts: dict[date, list[int]] = defaultdict(list)
        for id_, chain in chains.items():
            # An old code goes on settling, but the new one starts from its price before the change.
            notices = view.rulebook.notices_on([series_named(chain).contract])
            changes = [v.notice.effective_date for v in notices if v.notice.new_codes]
            starts[min([first, *changes])].append(id_)
        for start, ids in starts.items():
            self._load(view, ids, start)
        self._days = {series: sorted(prices) for series, prices in self._prices.items()}

    def _load(self, view: View, chains: Collection[int], first: date) -> None:
        seen = f"known_from <= {view.sequence:d}"
        for name, day, price in view.fetch(
            f"""SELECT s.name, p.day, p.price FROM series s CROSS JOIN prices p
            WHERE {among("s.chain_id", chains)} AND p.series_id = s.id AND p.{seen}
              AND p.day <= {day_number(view.day)} AND p.day >= coalesce((
                SELECT max(day) FROM prices
                WHERE series_id = s.id AND day < {day_number(first)} AND {seen}), 0)
            ORDER BY p.known_from"""
        ):
            self._prices[name][numbered_day(day)] = Decimal(price)

    def days(self, series: SeriesName) -> list[date]:
        return self._days.get(series, [])

    def on(self, series: SeriesName, day: date) -> Decimal | None:
        return self._prices[series].get(day)

    def reference(self, future: ChainName, day: date) -> Reference | None:
        """The last settlement price before `day`, adjusted by the notices since."""
        return self._adjusted(future, day, self._rulebook.lineage(future, day))

    def _adjusted(self, future: ChainName, day: date, since: list[Adjustment]) -> Reference | None:
        days = self.days(future)
        earlier = bisect_left(days, day)
        last = days[earlier - 1] if earlier else None
        if not since or (last and last >= since[0].notice.effective_date):
            return Reference(last, self._prices[future][last]) if last else None
        latest, *rest = since
        before = self._adjusted(latest.chain, latest.notice.effective_date, rest)
        return before._replace(price=latest.price_after(before.price)) if before else None
