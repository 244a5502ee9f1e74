"""The recording of one file."""

from ledger.aggregates.base import Tally
from ledger.application import Ledger
from ledger.domain.errors import Problems
from ledger.domain.series import SeriesName
from ledger.domain.tradability import fault_in
from ledger.progress import Progress


class Job:
    """Problems are collected, not raised. If there is any, the caller undoes the transaction."""

    def __init__(
        self, ledger: Ledger, tally: Tally, problems: Problems, progress: Progress
    ) -> None:
        self.ledger = ledger
        self.tally = tally
        self.problems = problems
        self.progress = progress
        self.rules = ledger.rules()
        self.accepted: set[SeriesName] = set()

    def accepts(self, series: SeriesName, row: int) -> bool:
        if series not in self.accepted:
            if fault := fault_in(series, self.rules.rulebook):
                self.problems.add(fault.message, row, fault.column)
                return False
            self.accepted.add(series)
        return True
