"""The `posledger` command. Its modules import the books only when a command runs."""

import io
import sys

from backoffice.cli import demo, imports, journal, notices, queries, reconcile, safekeeping, serve
from backoffice.cli.app import app

for _module in (imports, notices, queries, reconcile, journal, safekeeping, serve, demo):
    app.add_typer(_module.commands)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    app(_db_first(sys.argv[1:]), prog_name="posledger")


def _db_first(arguments: list[str]) -> list[str]:
    """--db belongs before the command, but is understood after it too."""
    for n, argument in enumerate(arguments):
        if argument == "--":
            break
        if argument == "--db" or argument.startswith("--db="):
            end = n + (2 if argument == "--db" else 1)
            if end <= len(arguments):
                return arguments[n:end] + arguments[:n] + arguments[end:]
    return arguments
