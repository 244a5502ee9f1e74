"""Readers of users' files, and writers of reports."""
