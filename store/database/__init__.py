"""How the project file works as an SQLite database. Only the store uses this package."""
