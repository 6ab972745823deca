"""Alembic environment and versions of the project file."""
