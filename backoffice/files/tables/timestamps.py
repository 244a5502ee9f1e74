"""Whole columns of ISO timestamps at once. They differ in every row, so a memo cannot help."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import repeat
from operator import floordiv, itemgetter, sub

from backoffice.files.tables.dates import paris_moment
from ledger.domain.clock import FIRST_DAY, LAST_DAY, Moment, end_of, start_of

_ZEROED = bytes.maketrans(b"123456789", b"000000000")
# Narrower than `fromisoformat`, which reads the offset of '2022-06-01+02:00' as a time.
_SHAPE = re.compile(rb"0000-00-00[T ]00:00(:00(\.0{1,9})?)?(?P<offset>Z|[+-]00:00)?")
_HOUR = itemgetter(slice(len("2022-06-13T10")))
_MICROSECOND = timedelta(microseconds=1)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def iso_moments(cells: Sequence[str]) -> list[Moment] | None:
    """The cells' moments, or None unless all are plainly right, with or all without an offset."""
    try:
        shapes = set("\n".join(cells).encode("ascii").translate(_ZEROED).split(b"\n"))
        kinds = {match and bool(match["offset"]) for match in map(_SHAPE.fullmatch, shapes)}
        if kinds not in ({True}, {False}):
            return None
        epochs = repeat(_EPOCH) if True in kinds else map(_paris_epoch, map(_HOUR, cells))
        elapsed = map(sub, map(datetime.fromisoformat, cells), epochs)
        moments: list[Moment] = list(map(floordiv, elapsed, repeat(_MICROSECOND)))
    except ValueError:
        return None
    in_range = start_of(FIRST_DAY) <= min(moments) and max(moments) <= end_of(LAST_DAY)
    return moments if in_range else None


@lru_cache(maxsize=1 << 16)
def _paris_epoch(hour: str) -> datetime:
    """The start of 1970 UTC on a clock that is set as those in Paris were during that hour."""
    when = datetime.fromisoformat(hour)
    return when - paris_moment(when) * _MICROSECOND
