"""Whose trade or position a message reports."""

from backoffice.files.fix.message import BadMessage, Block
from backoffice.files.fix.tags import Tag

CLEARING_FIRM = "4"
CUSTOMER_ACCOUNT = "24"
POSITION_ACCOUNT = "38"


def no_account() -> BadMessage:
    return BadMessage(
        f"is missing, and no party has role {POSITION_ACCOUNT} (position account) "
        f"or {CUSTOMER_ACCOUNT} (customer account)",
        Tag.Account,
    )


def member_in(block: Block) -> str:
    return _party(block, CLEARING_FIRM)


def account_in(block: Block) -> str:
    """The position account comes first, because the clearing house keeps its books by it."""
    return (
        _party(block, POSITION_ACCOUNT) or block.get(Tag.Account) or _party(block, CUSTOMER_ACCOUNT)
    )


def _party(block: Block, role: str) -> str:
    ids = {p.require(Tag.PartyID) for p in block.parties if p.require(Tag.PartyRole) == role}
    if len(ids) > 1:
        raise BadMessage(f"{len(ids)} different parties have role {role}", Tag.PartyRole)
    return ids.pop() if ids else ""
