"""Prices, dividends and equalisation amounts."""

from ledger.domain.clock import start_of
from ledger.domain.events import (
    DividendDeclared,
    EqualisationPublished,
    Event,
    PriceSettled,
)
from ledger.domain.numbers import plain
from projections import tables
from projections.sql import day_number
from projections.upkeep.draft import ALWAYS, Draft


def write_figures(draft: Draft, events: list[Event]) -> None:
    facts, known_from = [event.fact for event in events], draft.known_from
    draft.names.ensure_series(f.series for f in facts if isinstance(f, PriceSettled))
    prices, dividends, amounts = [], [], []
    for fact in facts:
        if isinstance(fact, PriceSettled):
            series_id = draft.names.series.ids[fact.series]
            prices.append((series_id, day_number(fact.day), known_from, plain(fact.price)))
            draft.touch(fact.series, start_of(fact.day))
        elif isinstance(fact, DividendDeclared):
            day = day_number(fact.ex_date)
            dividends.append((fact.isin, day, known_from, plain(fact.amount)))
        elif isinstance(fact, EqualisationPublished):
            amounts.append((fact.notice_id, fact.series, known_from, plain(fact.amount)))
            draft.touch(fact.series, ALWAYS)
    draft.database.insert(tables.prices, prices)
    draft.database.insert(tables.dividends, dividends)
    draft.database.insert(tables.equalisation, amounts)
