"""The aggregates: each decides what may be appended to its stream, and replays it."""
