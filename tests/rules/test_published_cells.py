"""From the four real notices, unedited, to adjusted positions."""

import csv
from decimal import Decimal

from tests.clerk import Clerk
from tests.samples import SAMPLES, needs_samples

pytestmark = needs_samples

# The eve, the effective date, and what a position is multiplied by.
EVENTS = {
    "CA160603DE4": ("2016-06-03", "2016-06-06", 3),
    "CA210115DE1": ("2021-01-15", "2021-01-18", 1),
    "CA220603DE3": ("2022-06-03", "2022-06-06", 1),
    "CA220615DE3": ("2022-06-15", "2022-06-16", 4),
}


def test_every_published_strike_and_lot_is_what_the_books_hold(books):
    folder = SAMPLES / "notices"
    cells = [*csv.DictReader((folder / "published.csv").read_text().splitlines())]
    books.import_contracts(folder / "contracts.csv")
    Clerk(books).trades(
        *(
            f"1,{n},{EVENTS[c['notice']][0]},{c['contract']},{c['expiry']},P,{c['strike']},sell,7,1"
            for n, c in enumerate(cells)
        )
    )
    for notice in sorted(folder.glob("CA*.txt"), reverse=True):
        books.notice_add(notice)
    held = {
        id: {int(row.account): row for row in books.positions(as_of=effective)}
        for id, (_, effective, _) in EVENTS.items()
    }
    assert len(cells) == 1063
    for n, cell in enumerate(cells):
        row, times = held[cell["notice"]][n], EVENTS[cell["notice"]][2]
        published = Decimal(cell["adjusted_strike"]), int(cell["adjusted_lot_size"])
        assert (row.strike, row.lot_size, row.short) == (*published, 7 * times), cell
