"""The contracts and every notice, replayed together."""

from collections.abc import Iterable

from ledger.aggregates.notice import NoticeHistory
from ledger.aggregates.register import CONTRACTS, Contracts
from ledger.domain.errors import NotFound
from ledger.domain.events import Event
from ledger.domain.rulebook import Rulebook


class Rules:
    """For reading only: one is shared by every query that knows the same rules."""

    def __init__(self, events: Iterable[Event]) -> None:
        contracts = Contracts()
        histories: dict[str, NoticeHistory] = {}
        for event in events:
            stream = event.originator_id
            if stream == CONTRACTS:
                contracts.replay([event])
            else:
                histories.setdefault(stream, NoticeHistory(stream)).replay([event])
        self.notices = [*histories.values()]
        self._by_id = {id_: history for history in self.notices for id_ in history.ids}
        self.rulebook = Rulebook(
            contracts.listed,
            contracts.lots_set,
            live=[live for history in self.notices if (live := history.live)],
            superseded=[version for history in self.notices for version in history.superseded],
            cancellations=[c for history in self.notices for c in history.cancellations],
        )

    def find(self, notice_id: str) -> NoticeHistory | None:
        return self._by_id.get(notice_id.strip().upper())

    def notice(self, notice_id: str) -> NoticeHistory:
        if history := self.find(notice_id):
            return history
        raise NotFound(
            f"The ledger has no notice {notice_id}. See `posledger notice list` for those it has, "
            "or record a new one with `posledger notice add`."
        )
