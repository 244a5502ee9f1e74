"""Recording: each function takes one file's rows or one notice, within a commit."""
