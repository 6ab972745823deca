"""The Alembic environment. `store.project.schema` runs it when a project file is opened."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent

# Oldest first. Listed here so that opening a current file need not import Alembic.
REVISIONS: tuple[str, ...] = ("0001", "0002")
