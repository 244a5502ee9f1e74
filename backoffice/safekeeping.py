"""Verification, backup and restore, as part of `Books`."""

from backoffice.office import Office


class Safekeeping:
    _office: Office
