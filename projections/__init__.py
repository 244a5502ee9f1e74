"""The read side: SQL tables that follow the journal, and the questions that they answer."""
