"""The whole book's end-of-day totals, from the movements that a commit made and unmade."""

from array import array
from collections import defaultdict
from functools import lru_cache
from typing import TypeAlias

from sqlalchemy import bindparam

from ledger.domain.clock import HOUR, Moment, day_of_hour
from ledger.domain.series import SeriesName
from projections import tables
from projections.sql import batched, day_number, fetch, values
from projections.upkeep.draft import Draft

Level: TypeAlias = tuple[Moment, int, int]  # the day's last movement, long, short

# A series' chain id, its own id, and its changes as runs of moment, long and short. Those take
# 24 bytes a trade, and are held until the commit ends.
Track: TypeAlias = tuple[int, int, "array[int]"]

_SERIES_IN_A_QUERY = 250
_FIRST_DAY = tables.chains.c.first_day
_BEGIN_BY = (
    tables.chains.update()
    .where(tables.chains.c.id == bindparam("chain"))
    .where(_FIRST_DAY.is_(None) | (bindparam("day") < _FIRST_DAY))
    .values(first_day=bindparam("day"))
)


@lru_cache(maxsize=1 << 16)
def _day(hour: int) -> int:
    return day_number(day_of_hour(hour))


class OpenInterestUpkeep:
    def __init__(self, draft: Draft) -> None:
        self._tracks: dict[SeriesName, Track] = {}
        self._draft = draft
        self._names = draft.names

    def tracks(self, series: list[SeriesName]) -> list[Track]:
        """Where to note a change to each. One look-up a movement: they come by the million."""
        found = [*map(self._tracks.get, series)]
        if not all(found):
            new = {name for name, track in zip(series, found, strict=True) if not track}
            self._names.ensure_series(new)
            self._tracks |= {name: (*self._names.keys[name], array("q")) for name in new}
        return [track or self._tracks[name] for name, track in zip(series, found, strict=True)]

    def _earliest(self, series: SeriesName) -> Moment:
        return min(self._tracks[series][2][::3])

    def write(self) -> None:
        ids, known_from = self._names.series.ids, self._draft.known_from
        firsts: dict[int, Moment] = {}
        for batch in batched(sorted(self._tracks, key=ids.__getitem__), _SERIES_IN_A_QUERY):
            stored = self._stored(
                [name for name in batch if name not in self._names.series.created]
            )
            rows: list[tuple[int, ...]] = []
            for name in batch:
                series_id = ids[name]
                chain_id, since = self._tracks[name][0], self._earliest(name)
                self._draft.touch(name, since)
                firsts[chain_id] = min(since, firsts.get(chain_id, since))
                levels = _running_totals(self._tracks.pop(name)[2])
                if series_id in stored:
                    levels = _added(stored[series_id], levels)
                rows += [(series_id, day, known_from, *level) for day, level in levels.items()]
            self._draft.database.insert(tables.open_interest, rows)
        if firsts:
            days = [{"chain": id_, "day": _day(at // HOUR)} for id_, at in firsts.items()]
            with self._draft.database.writing() as connection:
                connection.execute(_BEGIN_BY, days)

    def _stored(self, names: list[SeriesName]) -> dict[int, dict[int, Level]]:
        """The latest levels from the last day before the first change."""
        stored: dict[int, dict[int, Level]] = defaultdict(dict)
        ids = self._names.series.ids
        if keys := [(ids[name], _day(self._earliest(name) // HOUR)) for name in names]:
            with self._draft.database.reading() as connection:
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
