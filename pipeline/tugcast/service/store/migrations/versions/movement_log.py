"""The record of changes becomes each movement's log, and the outbox takes orders from it."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("audit", sa.Column("movement_id", sa.Text(), nullable=True))
    op.add_column("audit", sa.Column("call_number", sa.Integer(), nullable=True))
    op.add_column("audit", sa.Column("due", sa.DateTime(), nullable=True))
    for columns in (["port", "movement_id", "call_number"], ["port", "action", "due"]):
        op.create_index(op.f(f"ix_audit_{'_'.join(columns)}"), "audit", columns)
    op.add_column("outbox", sa.Column("entry_id", sa.Integer(), nullable=True))
    op.execute(
        "UPDATE audit SET movement_id = subject, call_number = 1 WHERE action IN "
        "('enter', 'amend', 'cancel', 'withdraw_edits', 'order', 'withdraw_order')"
    )
