"""Statements, and a small book to hold them against."""

from tests.clerk import SERIES, file_of

GROSS = f"account,{SERIES},long,short"
UNADJUSTED = ("A,ML1,202209,C,120,10,0", "A,ML1,202209,P,100,0,7", "B,ML1,202209,P,100,3,0")
ADJUSTED = ("A,ML1,202209,C,30,40,0", "A,ML1,202209,P,25,0,28", "B,ML1,202209,P,25,12,0")


def small_book(clerk):
    clerk.trades(
        "1,A,2022-06-01,ML1,202209,C,120,buy,10,1",
        "2,A,2022-06-02,ML1,202209,P,100,sell,7,1",
        "3,B,2022-06-02,ML1,202209,P,100,buy,3,1",
    )


def reconcile(books, as_of, *rows, header=GROSS, **how):
    return books.reconcile(file_of(header, *rows), as_of=as_of, **how)


def causes(run):
    return {f"{row.account} {row.series}": row.cause for row in run.breaks}


def only_cause(run):
    (cause,) = {row.cause for row in run.breaks}
    return cause
