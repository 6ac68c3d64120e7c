"""The ship that an edit was made for, and the doubt over a job in the calendar."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("edits", sa.Column("ship", sa.Text(), nullable=True))
    op.add_column("calendar", sa.Column("doubt", sa.Text(), nullable=True))
