"""Format 2: costs, driving times, settings and renamed instances.

It also marks that stored JSON may hold vehicle types, depots and times, which version 0.1 would
silently drop. That version refuses a file with a revision that it does not know.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("instance", sa.Column("first_name", sa.String()))
    op.add_column("run", sa.Column("history", sa.String()))
    op.add_column("run", sa.Column("expected_cost", sa.Float()))
    op.add_column("day", sa.Column("cost", sa.Float()))
    op.add_column("day", sa.Column("expected_cost", sa.Float()))
    op.add_column("history", sa.Column("sizes", sa.String()))
    # Alembic would copy the whole table to add the reference.
    op.execute(
        "ALTER TABLE instance_version ADD COLUMN durations_id INTEGER "
        "CONSTRAINT fk_instance_version_durations_id REFERENCES matrix (id)"
    )
    op.create_table(
        "instance_setting",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("instance_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("content", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_instance_setting"),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name="fk_instance_setting_instance_id"
        ),
    )
    op.create_index("ix_instance_setting_instance_id", "instance_setting", ["instance_id"])
