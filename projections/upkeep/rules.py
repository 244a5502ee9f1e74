"""What a change of contracts or notices does to the tables."""

from collections.abc import Iterable
from operator import itemgetter

from sqlalchemy import select

from ledger.domain.calendar import ONE_DAY
from ledger.domain.clock import FIRST_DAY, Moment
from ledger.domain.events import (
    ContractListed,
    Event,
    LotSizeSet,
)
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import ChainName, series_named
from projections import tables
from projections.sql import among, day_number, fetch
from projections.upkeep.draft import ALWAYS, Draft
from projections.upkeep.positions import PositionUpkeep


def apply_rules(
    draft: Draft, positions: PositionUpkeep, old: Rulebook, rulebook: Rulebook, changes: list[Event]
) -> set[ChainName]:
    """Folds again whatever the new contracts and notices bear on, and returns its chains."""
    since = _changed_since(old, rulebook, changes)
    chains = tables.chains.c
    query = select(chains.id, chains.name).where(chains.contract.in_(since))
    with draft.database.reading() as connection:
        named = {row.id: row.name for row in connection.execute(query)}
        holders = fetch(
            connection,
            f"""SELECT DISTINCT account_id, chain_id FROM movements
            WHERE account_id IN (SELECT id FROM accounts) AND {among("chain_id", named)}""",
        )
    for chain in named.values():
        draft.touch(chain, since[series_named(chain).contract])
    for account_id, chain_id in holders:
        chain = named[chain_id]
        positions.touch(rulebook, account_id, chain, since[series_named(chain).contract])
    positions.refold(rulebook, set())
    return {*named.values()}


def write_terms(draft: Draft, rulebook: Rulebook, chains: set[ChainName]) -> None:
    ids, rows = draft.names.chains.ids, []
    for chain in chains:
        contract, expiry_day = series_named(chain).contract, rulebook.expiry_day(chain)
        changes = {*map(itemgetter(0), rulebook.lot_history(chain))}
        changes |= {v.notice.effective_date for v in rulebook.notices_on([contract])}
        firsts = sorted({max(day, FIRST_DAY) for day in changes if day <= expiry_day})
        lasts = [day - ONE_DAY for day in firsts[1:]] + [expiry_day]
        for first, last in zip(firsts, lasts, strict=True):
            held = rulebook.lot_size(chain, first), rulebook.isin(contract, first)
            rows.append((ids[chain], day_number(first), day_number(last), *held))
    if old := chains - draft.names.chains.created:
        with draft.database.writing() as connection:
            stale = among("chain_id", map(ids.__getitem__, old))
            connection.exec_driver_sql(f"DELETE FROM terms WHERE {stale}")
    draft.database.insert(tables.terms, rows)


def _changed_since(old: Rulebook, new: Rulebook, events: Iterable[Event]) -> dict[str, Moment]:
    """For each contract whose rules changed, the first moment at which that can show."""
    changes = [
        (event.fact.contract, ALWAYS)
        for event in events
        if isinstance(event.fact, ContractListed | LotSizeSet)
    ]
    kept = {v.sequence for v in old.live} & {v.sequence for v in new.live}
    changed = {v.ids[0] for v in old.live + new.live if v.sequence not in kept}
    # Older versions count too: the orders that they cancelled, and the trades that they stranded,
    # depend on what followed them.
    for version in new.superseded + new.live:
        if version.ids[0] in changed:
            changes += [(contract, version.at) for contract in version.notice.contracts]
    since: dict[str, Moment] = {}
    for contract, at in changes:
        for code in new.family(contract):
            since[code] = min(at, since.get(code, at))
    return since
