"""Format 3: further loads, a vehicle's end, orders with ids of their own, and their outcomes.

Most are keys in stored JSON, which version 0.2 would not understand. It refuses a file with a
revision that it does not know.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for table in ("instance_version", "matrix"):  # a row can be a delta of an earlier one
        op.execute(
            f"ALTER TABLE {table} ADD COLUMN base_id INTEGER "
            f"CONSTRAINT fk_{table}_base_id REFERENCES {table} (id)"
        )
    op.add_column("run", sa.Column("week", sa.String()))
    op.add_column("job", sa.Column("after", sa.Integer()))
    op.add_column("adoption", sa.Column("weekdays", sa.String()))
    op.create_table(
        "what_if",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("version_id", sa.Integer(), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("error", sa.String(), nullable=False),
        sa.Column("fraction", sa.Float(), nullable=False),
        sa.Column("machine", sa.String(), nullable=False),
        sa.Column("pid", sa.Integer(), nullable=False),
        sa.Column("heartbeat", sa.DateTime(), nullable=False),
        sa.Column("inputs", sa.String(), nullable=False),
        sa.Column("dates", sa.String(), nullable=False),
        sa.Column("sides", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_what_if"),
        sa.ForeignKeyConstraint(
            ["version_id"], ["instance_version.id"], name="fk_what_if_version_id"
        ),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "outcome",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("instance_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("day_id", sa.Integer(), nullable=False),
        sa.Column("order_id", sa.String(), nullable=False),
        sa.Column("customer", sa.String(), nullable=False),
        sa.Column("stop", sa.String(), nullable=False),
        sa.Column("outcome", sa.String(), nullable=False),
        sa.Column("time", sa.Float(), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_outcome"),
        sa.ForeignKeyConstraint(["instance_id"], ["instance.id"], name="fk_outcome_instance_id"),
        sa.ForeignKeyConstraint(["day_id"], ["day.id"], name="fk_outcome_day_id"),
    )
    op.create_index("ix_outcome_instance_id_date", "outcome", ["instance_id", "date"])
    op.add_column("day", sa.Column("missed", sa.String()))
    op.add_column("day", sa.Column("numbers", sa.String()))
