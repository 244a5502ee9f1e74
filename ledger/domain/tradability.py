"""What is wrong with a series in itself, whatever other facts arrive."""

from typing import NamedTuple

from ledger.domain.calendar import fridays
from ledger.domain.rulebook import Rulebook
from ledger.domain.series import SeriesName, is_flex, series_named


class Fault(NamedTuple):
    message: str
    column: str


def fault_in(series: SeriesName, rulebook: Rulebook) -> Fault | None:
    contract, expiry, right, _ = series_named(series)
    listing = rulebook.contracts.get(contract)
    if listing is None:
        cure = "Check the code, or list it with `posledger import contracts`."
        return Fault(f"{contract} is not a listed contract. {cure}", "contract")
    if listing.kind == "option" and right is None:
        return Fault(f"{contract} is an option. Give its right and its strike.", "strike")
    if listing.kind != "option" and right is not None:
        return Fault(f"{contract} is a future. Leave the right and the strike blank.", "strike")
    if not is_flex(expiry) and len(fridays(expiry)) < listing.expiry_friday:
        cause = f"{contract} expires on a fifth Friday, and {expiry} has none."
        return Fault(f"{cause} Check the expiry.", "expiry")
    return None
