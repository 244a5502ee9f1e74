"""A member's account."""

from typing import NamedTuple


class AccountId(NamedTuple):
    """Two members may both have a HOUSE. The member may be blank."""

    member: str
    account: str

    def __str__(self) -> str:
        return f"{self.member}/{self.account}" if self.member else self.account
