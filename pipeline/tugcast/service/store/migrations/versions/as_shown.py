"""Each daily order as it went out, the ship that an alert is about, and whom an outage hit."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("reports", sa.Column("document", sa.LargeBinary(), nullable=True))
    op.add_column("outages", sa.Column("taken_from", sa.JSON(), nullable=True))
    op.add_column("alerts", sa.Column("ship", sa.Text(), nullable=True))
    op.add_column("notices", sa.Column("ship", sa.Text(), nullable=True))
