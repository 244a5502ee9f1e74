"""The rows that match the books, though a supposed notice would have changed them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

from ledger.domain.clock import Moment
from ledger.domain.entries import ADJUSTMENT
from ledger.domain.series import series_named
from projections.queries.view import Scope
from projections.reconciliation.comparison import Comparison, Place


class Witness(NamedTuple):
    place: Place
    since: Moment
    """When the account first had the position."""


class Witnesses:
    """Read a contract at a time, and only when asked: most mornings suppose no notice."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._read: dict[str, list[Witness]] = {}

    def in_contract(self, code: str) -> list[Witness]:
        if not self._comparison.matched_in[code]:
            return []
        if code not in self._read:
            self._read[code] = [*self._matching(self._chains[code])]
        return self._read[code]

    def _matching(self, chains: Collection[int]) -> Iterator[Witness]:
        comparison, view = self._comparison, self._comparison.view
        # What a notice brought into a series was held before that notice.
        for id_, series, since in view.fetch(
            f"""SELECT f.account_id, s.name, f.since FROM (
                SELECT account_id, series_id,
                    min(CASE WHEN effect = {ADJUSTMENT:d} THEN m.at - 1 ELSE m.at END) AS since
                FROM movements m WHERE {view.live_rows(comparison.accounts, chains)}
                GROUP BY account_id, chain_id, series_id
            ) f JOIN series s ON s.id = f.series_id"""
        ):
            place = Place(comparison.accounts[id_], series)
            if comparison.is_stated(place) and place not in self._differences:
                yield Witness(place, since)

    @cached_property
    def _differences(self) -> set[Place]:
        return {*self._comparison.differences}

    @cached_property
    def _chains(self) -> dict[str, list[int]]:
        view, by_contract = self._comparison.view, defaultdict(list)
        for id_, chain in view.chains(Scope(), open_on=view.day).items():
            by_contract[series_named(chain).contract].append(id_)
        return by_contract
