"""The commit that is being projected."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Table, bindparam

from ledger.domain.clock import FIRST_DAY, Moment, start_of
from ledger.domain.series import ChainName, SeriesName, chain_of
from ledger.store.database import Database
from projections import tables
from projections.upkeep.names import Names

ALWAYS = start_of(FIRST_DAY)


class Draft:
    """Its rows are known from its first sequence."""

    def __init__(self, database: Database, known_from: int) -> None:
        self.database = database
        self.known_from = known_from
        self.names = Names(database)
        self._touches: dict[ChainName, Moment] = {}

    def touch(self, series: SeriesName, since: Moment) -> None:
        chain = chain_of(series)
        self._touches[chain] = min(since, self._touches.get(chain, since))

    def write_touches(self) -> None:
        chains = self.names.chains
        chains.ensure(self._touches)
        rows = [(self.known_from, chains.ids[name], at) for name, at in self._touches.items()]
        self.database.insert(tables.touches, rows)

    def retire(self, table: Table, keys: Iterable[tuple[Any, ...]]) -> None:
        """Ends the rows with these primary keys. One that this commit made is deleted."""
        columns = table.primary_key.columns
        named = [{f"key_{c.name}": v for c, v in zip(columns, key, strict=True)} for key in keys]
        if named:
            matches = [column == bindparam(f"key_{column.name}") for column in columns]
            own = [key for key in named if key.get("key_known_from") == self.known_from]
            with self.database.writing() as connection:
                ended = table.update().where(*matches).values(known_to=self.known_from)
                connection.execute(ended, named)
                if own:
                    connection.execute(table.delete().where(*matches), own)
