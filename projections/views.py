"""SQL views for analysts, at the latest knowledge."""

from sqlalchemy import Connection, inspect

VIEWS: dict[str, str] = {}


def create(connection: Connection) -> None:
    """Creates those that are missing."""
    present = inspect(connection).get_view_names()
    for name, query in VIEWS.items():
        if name not in present:
            connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")


def drop(connection: Connection) -> None:
    for name in reversed(VIEWS):
        connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
