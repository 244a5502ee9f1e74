"""The Python API. The command line and the HTTP API are thin layers over it."""

import os
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Self, TypeVar, Unpack

from backoffice import importing, notices
from backoffice.answers import Answer, NoticeReceipt, Query, Receipt
from backoffice.files.notices import NoticeReading, read_notice
from backoffice.files.tables import ReadOptions
from backoffice.importing import File, as_input, import_files
from backoffice.office import Office, checked, expiry_meant, storable
from backoffice.reconciling import Reconciling
from backoffice.safekeeping import Safekeeping
from ledger.domain.errors import Refused
from ledger.domain.points import AsOf, KnownAt, day_meant, day_range
from ledger.domain.positions import Position
from ledger.domain.series import contract_code, right_code, strike_meant
from ledger.progress import Progress, in_bulk, quietly
from projections.queries import journal
from projections.queries import open_interest as interest
from projections.queries.cash import Cash, CashTotal, cash, cash_totals
from projections.queries.diff import Diff, diff
from projections.queries.edsp import Edsp, edsp
from projections.queries.emptiness import why_nothing_is_held, why_nothing_matches
from projections.queries.exceptions import ExceptionItem, exceptions
from projections.queries.explain import Step, explain
from projections.queries.notices import NoticeRecord, NoticeSummary, notice_list, notice_record
from projections.queries.orders import AdjustedOrder, Order, adjusted_orders, orders
from projections.queries.positions import positions
from projections.queries.view import Scope, View

Row = TypeVar("Row")


class Books(Reconciling, Safekeeping):
    """A ledger with its projections. One instance may be shared between threads.

    `db` is a file's path or a postgresql:// address; by default POSLEDGER_DB, else ./ledger.db.
    `actor` is recorded as the author of each write. Whatever is refused raises `Refused`, with
    nothing written.
    """

    def __init__(
        self,
        db: str | os.PathLike[str] | None = None,
        *,
        actor: str | None = None,
        progress: Progress = quietly,
    ) -> None:
        self._office = replace(Office.open(db, actor), progress=progress)

    def acting_as(self, actor: str, members: Iterable[str] | None = None) -> Self:
        """The same books for another user, who may be limited to some members."""
        other, limit = copy(self), self._office.members
        if members is not None:
            limit = frozenset(members) if limit is None else limit.intersection(members)
        other._office = replace(self._office, actor=storable(actor), members=limit)
        return other

    def close(self) -> None:
        self._office.ledger.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Imports. All the files of a call are recorded, or none.

    def import_contracts(
        self, *files: File, options: ReadOptions | None = None, dry_run: bool = False
    ) -> Receipt:
        return import_files(self._office, importing.CONTRACTS, files, options, dry_run)

    def import_trades(
        self, *files: File, options: ReadOptions | None = None, dry_run: bool = False
    ) -> Receipt:
        return import_files(self._office, importing.TRADES, files, options, dry_run)

    def import_orders(
        self, *files: File, options: ReadOptions | None = None, dry_run: bool = False
    ) -> Receipt:
        return import_files(self._office, importing.ORDERS, files, options, dry_run)

    def import_prices(
        self, *files: File, options: ReadOptions | None = None, dry_run: bool = False
    ) -> Receipt:
        return import_files(self._office, importing.PRICES, files, options, dry_run)

    def import_dividends(
        self, *files: File, options: ReadOptions | None = None, dry_run: bool = False
    ) -> Receipt:
        return import_files(self._office, importing.DIVIDENDS, files, options, dry_run)

    def import_equalisation(
        self, *files: File, options: ReadOptions | None = None, dry_run: bool = False
    ) -> Receipt:
        return import_files(self._office, importing.EQUALISATION, files, options, dry_run)

    # Notices. Given a dry run's sequence as `previewed_at`, a write is refused if the books of
    # the notice's contracts have changed since.

    @staticmethod
    def notice_check(file: File) -> NoticeReading:
        """Reads a notice and recomputes its table. Needs no database."""
        return read_notice(as_input(file))

    @staticmethod
    def notice_ratio(kind: str, **terms: Decimal | int | str | None) -> Decimal:
        """Such as `notice_ratio("rights", price="4.83", new=11, held=13, subscription="2.12")`."""
        return notices.ratio_of(kind, terms)

    def notice_add(
        self,
        file: File,
        *,
        accept_mismatches: bool = False,
        second_event: bool = False,
        dry_run: bool = False,
        previewed_at: int | None = None,
    ) -> NoticeReceipt:
        instructions = notices.Instructions(accept_mismatches, second_event)
        return notices.submit(self._office, file, instructions, dry_run, previewed_at)

    def notice_correct(
        self,
        file: File,
        *,
        corrects: str | None = None,
        accept_mismatches: bool = False,
        second_event: bool = False,
        reinstate: bool = False,
        dry_run: bool = False,
        previewed_at: int | None = None,
    ) -> NoticeReceipt:
        """Replaces the notice with the same id, or the one that `corrects` names."""
        instructions = notices.Instructions(
            accept_mismatches, second_event, correcting=True, corrects=corrects, reinstate=reinstate
        )
        return notices.submit(self._office, file, instructions, dry_run, previewed_at)

    def notice_withdraw(
        self,
        notice_id: str,
        *,
        issue_date: date | str | None = None,
        dry_run: bool = False,
        previewed_at: int | None = None,
    ) -> NoticeReceipt:
        """`issue_date`, by default today, decides whether the cancelled orders stay cancelled."""
        issued = day_meant(issue_date, "--issue-date")
        return notices.withdraw(self._office, notice_id, issued, dry_run, previewed_at)

    def notice_list(self, **query: Unpack[Query]) -> Answer[NoticeSummary]:
        return self._ask(notice_list, NoticeSummary, query, "The ledger has no such notice.")

    def notice_show(self, notice_id: str, *, known_at: KnownAt | None = None) -> NoticeRecord:
        with self._office.view({"known_at": known_at}) as (view, scope):
            return notice_record(view, scope, notice_id)

    # Queries. Each takes the keywords of `Query`.

    def positions(self, **query: Unpack[Query]) -> Answer[Position]:
        return self._ask(positions, Position, query)

    def open_interest(
        self,
        *,
        by: interest.Grouping = "series",
        from_date: date | str | None = None,
        to_date: date | str | None = None,
        **query: Unpack[Query],
    ) -> Answer[interest.OpenInterest]:
        """With a range of days, each row also has `date` and `restated`."""
        if by not in ("series", "expiry", "contract"):
            raise Refused(f"--by: {by!r} is not one of series, expiry and contract.")
        if from_date is None and to_date is None:
            return self._ask(
                lambda view, scope: interest.open_interest(view, scope, by),
                interest.OpenInterest,
                query,
            )
        first, last, query["as_of"] = day_range(from_date, to_date, query.get("as_of"))
        return self._ask(
            lambda view, scope: interest.daily_open_interest(view, scope, by, first, last),
            interest.DailyOpenInterest,
            query,
            f"Nothing was held on a business day from {first} to {last}.",
        )

    def orders(self, **query: Unpack[Query]) -> Answer[Order]:
        return self._ask(orders, Order, query, "No order had been placed by then.")

    def adjusted_orders(self, notice_id: str, **query: Unpack[Query]) -> Answer[AdjustedOrder]:
        """The orders that a notice cancelled, in the new terms, for a desk to enter again."""
        return self._ask(
            lambda view, scope: adjusted_orders(view, scope, notice_id),
            AdjustedOrder,
            query,
            "That notice cancelled no order that could be entered again.",
        )

    def cash(
        self,
        *,
        from_date: date | str | None = None,
        to_date: date | str | None = None,
        **query: Unpack[Query],
    ) -> Answer[Cash]:
        """Equalisation and variation margin; by default, those of the as-of day."""
        first, last, query["as_of"] = day_range(from_date, to_date, query.get("as_of"))
        return self._ask(
            lambda view, scope: cash(view, scope, first, last),
            Cash,
            query,
            f"From {first} to {last} no future was held on a business day, "
            "and no notice changed the lot of an option that was held.",
        )

    def cash_totals(
        self,
        *,
        from_date: date | str | None = None,
        to_date: date | str | None = None,
        **query: Unpack[Query],
    ) -> Answer[CashTotal]:
        """The same, summed by account and currency."""
        rows = self.cash(from_date=from_date, to_date=to_date, **query)
        return Answer(cash_totals(rows), CashTotal, rows.sequence, rows.as_of, rows.note)

    def edsp(
        self,
        contract: str,
        expiry: str,
        *,
        as_of: AsOf | None = None,
        known_at: KnownAt | None = None,
    ) -> Edsp:
        code = checked("contract", contract_code, contract)
        month = checked("expiry", expiry_meant, expiry)
        with self._office.view({"as_of": as_of, "known_at": known_at}) as (view, _):
            return edsp(view, code, month)

    def diff(self, *, since: KnownAt, **query: Unpack[Query]) -> Diff:
        """What the books said of `as_of` when known at `since`, against what they say now."""
        with self._office.view(query) as (view, scope):
            earlier = view.ledger.sequence_at(since, "--since")
            if earlier > view.sequence:
                raise Refused("--since is later than --known-at. Swap the two.")
            return diff(view, scope, earlier)

    def explain(
        self,
        *,
        right: str | None = None,
        strike: Decimal | int | str | None = None,
        **query: Unpack[Query],
    ) -> Answer[Step]:
        """The story of each of an account's positions in a contract. Both must be given."""
        if query.get("account") is None or query.get("contract") is None:
            raise Refused(
                "A story is one account's in one contract: give --account and --contract."
            )
        side = None if right is None else checked("--right", right_code, right)
        price = None if strike is None else checked("--strike", strike_meant, str(strike))
        return self._ask(
            lambda view, scope: explain(view, scope, side, price),
            Step,
            query,
            "The account had no trade in such a series by then.",
        )

    def exceptions(self, **query: Unpack[Query]) -> Answer[ExceptionItem]:
        return self._ask(exceptions, ExceptionItem, query, "No exceptions.")

    # The journal.

    def log(
        self, *, limit: int | None = None, known_at: KnownAt | None = None
    ) -> Answer[journal.CommitRecord]:
        """The last `limit` commits, oldest first."""
        self._office.require_every_member("The list of commits")
        return self._ask(
            lambda view, _: journal.commit_log(view, limit),
            journal.CommitRecord,
            {"known_at": known_at},
            "",
        )

    def events(
        self,
        *,
        after: int = 0,
        limit: int = 1000,
        known_at: KnownAt | None = None,
        member: str | None = None,
        account: str | None = None,
    ) -> Answer[journal.EventRecord]:
        """A page of the journal. Give its last sequence as `after` for the next."""
        return self._ask(
            lambda view, scope: journal.event_feed(view, scope, min(after, view.sequence), limit),
            journal.EventRecord,
            {"known_at": known_at, "member": member, "account": account},
            f"There is no event after {after}.",
        )

    def rebuild(self) -> int:
        """Makes the projections again from the journal, and returns its last sequence."""
        office = self._office
        office.require_every_member("A rebuild")
        with in_bulk(), office.ledger.database.writing(create=False):
            office.projector.rebuild(office.progress)
            return office.ledger.sequence_at()

    def _ask(
        self,
        question: Callable[[View, Scope], Iterable[Row]],
        row_type: type[Row],
        query: Query,
        if_empty: str | None = None,
    ) -> Answer[Row]:
        with self._office.view(query) as (view, scope):
            answer = Answer(question(view, scope), row_type, view.sequence, view.time)
            if not answer:
                reason = why_nothing_matches(view, scope) or if_empty
                answer.note = reason or why_nothing_is_held(view, scope)
            return answer
