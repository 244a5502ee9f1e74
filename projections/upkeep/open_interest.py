"""The whole book's end-of-day totals, from the movements that a commit made and unmade."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeAlias

from ledger.domain.clock import HOUR, Moment, day_of_hour
from ledger.domain.series import SeriesName
from ledger.store.database import Database
from projections import tables
from projections.sql import batched, day_number, fetch, values
from projections.upkeep.names import Names

Level: TypeAlias = tuple[Moment, int, int]  # the day's last movement, long, short

_SERIES_IN_A_QUERY = 250


@lru_cache(maxsize=1 << 16)
def _day(hour: int) -> int:
    return day_number(day_of_hour(hour))


class OpenInterestUpkeep:
    def __init__(self, database: Database, names: Names, known_from: int) -> None:
        self.changes: dict[SeriesName, array[int]] = defaultdict(lambda: array("q"))
        """Runs of moment, long and short: 24 bytes a trade, held until the commit ends."""
        self._database = database
        self._names = names
        self._known_from = known_from

    def earliest(self) -> Iterator[tuple[SeriesName, Moment]]:
        return ((series, min(changes[::3])) for series, changes in self.changes.items())

    def write(self) -> None:
        ids, known_from = self._names.series.ids, self._known_from
        for batch in batched(sorted(self.changes, key=ids.__getitem__), _SERIES_IN_A_QUERY):
            stored = self._stored(
                [name for name in batch if name not in self._names.series.created]
            )
            rows: list[tuple[int, ...]] = []
            for name in batch:
                series_id = ids[name]
                levels = _running_totals(self.changes.pop(name))
                if series_id in stored:
                    levels = _added(stored[series_id], levels)
                rows += [(series_id, day, known_from, *level) for day, level in levels.items()]
            self._database.insert(tables.open_interest, rows)

    def _stored(self, names: list[SeriesName]) -> dict[int, dict[int, Level]]:
        """The latest levels from the last day before the first change."""
        stored: dict[int, dict[int, Level]] = defaultdict(dict)
        ids = self._names.series.ids
        if keys := [(ids[name], _day(min(self.changes[name][::3]) // HOUR)) for name in names]:
            with self._database.reading() as connection:
                rows = fetch(
                    connection,
                    f"""WITH t (series_id, since) AS ({values(keys)})
                    SELECT o.series_id, o.day, o.known_from, o.last_at, o.long, o.short
                    FROM t CROSS JOIN open_interest o
                    WHERE o.series_id = t.series_id AND o.day >= coalesce((
                        SELECT max(day) FROM open_interest
                        WHERE series_id = t.series_id AND day < t.since), 0)""",
                )
            for series_id, day, _, last_at, long, short in sorted(rows):
                stored[series_id][day] = last_at, long, short
        return stored


def _running_totals(changes: "array[int]") -> dict[int, Level]:
    levels, long, short = {}, 0, 0
    numbers = iter(changes)
    for at, long_change, short_change in sorted(zip(numbers, numbers, numbers, strict=True)):
        long += long_change
        short += short_change
        levels[_day(at // HOUR)] = at, long, short
    return levels


def _added(stored: dict[int, Level], changes: dict[int, Level]) -> dict[int, Level]:
    """The levels that differ, once the changes are added to the stored ones."""
    levels = {}
    base = change = (0, 0, 0)
    for day in sorted(stored.keys() | changes.keys()):
        base, change = stored.get(day, base), changes.get(day, change)
        level = max(base[0], change[0]), base[1] + change[1], base[2] + change[2]
        if level != stored.get(day):
            levels[day] = level
    return levels
