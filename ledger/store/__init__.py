"""The journal on SQLAlchemy: SQLite or PostgreSQL, through the same code."""
