"""Reconciliation, as part of `Books`."""

from backoffice.office import Office


class Reconciling:
    _office: Office
