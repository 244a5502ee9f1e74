"""Keeping the tables level with the journal, one commit at a time."""
