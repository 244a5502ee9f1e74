"""The commands of reconciliation."""

import typer

commands = typer.Typer()
