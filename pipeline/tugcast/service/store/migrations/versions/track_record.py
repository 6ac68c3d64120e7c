"""The anemometers' readings, and past forecasts of the wind to set beside them."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "readings",
        sa.Column("port", sa.Text(), nullable=False),
        sa.Column("anemometer", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("port", "anemometer", "day", name=op.f("pk_readings")),
    )
    op.create_table(
        "past_forecasts",
        sa.Column("port", sa.Text(), nullable=False),
        sa.Column("basin", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("port", "basin", "made_at", name=op.f("pk_past_forecasts")),
    )
