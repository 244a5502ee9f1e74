"""A statement, as the trades that bring its positions into the books."""

from collections.abc import Callable, Iterator

from ledger.domain.clock import Moment, day_of, start_of
from ledger.domain.errors import Problems
from ledger.domain.inputs import Side, StatementRow, TradeRow
from ledger.domain.tradability import fault_in
from projections.reconciliation.comparison import FLAT, Comparison, Held, Place
from projections.reconciliation.evidence import movements_in
from projections.reconciliation.wording import listed


def opening_trades(
    comparison: Comparison, problems: Problems, warn: Callable[[str], None]
) -> Iterator[TradeRow]:
    """Dated at the statement's moment, so after that day's notices and in that day's names."""
    view = comparison.view
    places = [Place(owner, series) for owner, lines in comparison.lines.items() for series in lines]
    places = [*filter(comparison.is_stated, places)]
    booked = _other_trades(comparison, places)
    if extra := [place for place in comparison.differences if not comparison.is_stated(place)]:
        names = listed(f"{owner} {series}" for owner, series in extra)
        warn(
            f"{problems.file} leaves out positions that the ledger holds on {view.day}: "
            f"{names}. They stay, and will be breaks."
        )
    for place in places:
        line = comparison.stated(place)
        if fault := fault_in(line.series, view.rulebook):
            problems.add(fault.message, line.row, fault.column)
        elif view.rulebook.last_moment(line.series) < start_of(view.day):
            cause = f"{line.series} expired on {view.rulebook.expiry_day(line.series)}."
            problems.add(
                f"{cause} Check the statement's date, or remove the row.", line.row, "expiry"
            )
        elif comparison.lot_differs(place):
            problems.add(
                f"is {line.lot_size}, but the ledger has {comparison.lot_size(line.series)} for "
                f"{line.series} on {view.day}. First add the notice that changed it, or give that "
                "expiry's lot with `posledger import contracts`.",
                line.row,
                "lot_size",
            )
        elif place in booked:
            long, short = comparison.held(place)
            problems.add(
                f"{place.owner} already holds {line.series} on {view.day} (long {long}, short "
                f"{short}), and an opening balance would come on top. Remove the row, or compare "
                "the two with `posledger reconcile`.",
                line.row,
                "account",
            )
        else:
            yield from _trades(place, line, view.as_of)


def _other_trades(comparison: Comparison, places: list[Place]) -> set[Place]:
    """Where the books hold something besides the balances of this very statement."""
    view = comparison.view
    own: dict[Place, Held] = {}
    held = [place for place in places if comparison.held(place) != FLAT]
    for owner, moved in movements_in(view, comparison.accounts, held, view.as_of):
        place = Place(owner, moved.series)
        if moved.subject.startswith(_prefix(place, view.as_of)):
            long, short = own.get(place, FLAT)
            own[place] = long + moved.long, short + moved.short
    return {place for place in held if comparison.held(place) != own.get(place)}


def _prefix(place: Place, at: Moment) -> str:
    return f"opening-{day_of(at):%Y%m%d}-{place.series.replace(' ', '-')}-"


def _trades(place: Place, line: StatementRow, at: Moment) -> Iterator[TradeRow]:
    long = max(line.net, 0) if line.long is None else line.long
    sides: list[tuple[str, Side, int]] = [("long", "buy", long), ("short", "sell", long - line.net)]
    for name, side, quantity in sides:
        if quantity:
            yield (
                line.row, *place.owner, "new", _prefix(place, at) + name, None, at,
                line.series, side, quantity, None, "opening", None, None, None, None,
            )  # fmt: skip
