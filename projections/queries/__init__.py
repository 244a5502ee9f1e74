"""The questions. Each takes a `View`, which fixes both clocks, and a `Scope`."""
