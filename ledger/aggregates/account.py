"""A member's account, replayed into positions."""

from functools import lru_cache
from urllib.parse import quote, unquote

from ledger.aggregates.base import Aggregate
from ledger.domain.accounts import AccountId
from ledger.domain.clock import Moment
from ledger.domain.entries import Entry, effect_of
from ledger.domain.events import Event, Trade, TradeCancelled
from ledger.domain.fold import Fold
from ledger.domain.rulebook import Rulebook

ACCOUNTS = "account/"


def stream_of(account: AccountId) -> str:
    return f"{ACCOUNTS}{quote(account.member, safe=' ')}/{account.account}"


@lru_cache(maxsize=1 << 14)
def account_of(stream: str) -> AccountId:
    _, member, account = stream.split("/", 2)
    return AccountId(unquote(member), account)


def entry_of(event: Event) -> Entry | None:
    _, _, subject, fact, sequence = event
    if isinstance(fact, Trade):
        return fact.at, subject, sequence, fact.series, effect_of(fact), fact.quantity
    return None


class Account(Aggregate):
    """Holds its own facts only. Notices are merged in when it is folded, never copied to it."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self._live: dict[str, Entry] = {}

    def apply(self, event: Event) -> None:
        if entry := entry_of(event):
            self._live[event.subject] = entry
        elif isinstance(event.fact, TradeCancelled):
            self._live.pop(event.subject, None)

    def entries(self) -> list[Entry]:
        return sorted(self._live.values())

    def positions(self, rulebook: Rulebook, as_of: Moment) -> dict[str, tuple[int, int]]:
        return Fold(rulebook, self.entries(), as_of, keep_movements=False).positions()
