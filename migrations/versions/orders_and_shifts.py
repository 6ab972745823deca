"""Format 3: further loads, a vehicle's end, and orders with ids of their own.

These are keys in stored JSON, which version 0.2 would not understand. It refuses a file with a
revision that it does not know.
"""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    """The tables are those of format 2."""
