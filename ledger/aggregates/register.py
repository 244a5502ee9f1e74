"""Figures of which the latest holds: contracts, prices, dividends and equalisation amounts."""

from ledger.aggregates.base import Aggregate, Tally
from ledger.domain.errors import Problems
from ledger.domain.events import ContractListed, Event, Fact, LotSizeSet

# Contracts and notices share a prefix, so that the rulebook is one range of the journal's index.
RULES = "rules/"
CONTRACTS = f"{RULES}contracts"
DIVIDENDS = "dividends"
EQUALISATION = "equalisation"
PRICES = "prices/"


class Register(Aggregate):
    def __init__(self, stream: str, version: int = 0) -> None:
        super().__init__(stream, version)
        self.latest: dict[str, Fact] = {}
        self._rows: dict[str, int] = {}

    def apply(self, event: Event) -> None:
        self.latest[event.subject] = event.fact

    def enter(self, row: int, subject: str, fact: Fact, tally: Tally, problems: Problems) -> None:
        known = self.latest.get(subject)
        first_row = self._rows.setdefault(subject, row)
        if known == fact:
            tally.duplicates += 1
            return
        if known is not None:
            column = next(
                name for name, value in vars(fact).items() if value != getattr(known, name)
            )
            was, now = getattr(known, column), getattr(fact, column)
            if first_row != row:
                cause = f"{subject} has {now} here and {was} in row {first_row}."
                problems.add(f"{cause} Remove the wrong one.", row, column)
                return
            tally.warn(f"{problems.file}, row {row}: {subject} had {column} {was}; now {now}.")
        self.trigger(subject, fact)
        tally.recorded += 1


class Contracts(Register):
    def __init__(self) -> None:
        super().__init__(CONTRACTS)

    @property
    def listed(self) -> dict[str, ContractListed]:
        return {f.contract: f for f in self.latest.values() if isinstance(f, ContractListed)}

    @property
    def lots_set(self) -> list[LotSizeSet]:
        return [fact for fact in self.latest.values() if isinstance(fact, LotSizeSet)]
