"""Values, events and the rules of the books. No I/O and no SQL."""
