"""The list as last seen, the time that each entry was made for, and what an alert has told."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "lists",
        sa.Column("port", sa.Text(), nullable=False),
        sa.Column("movements", sa.JSON(), nullable=False),
        sa.Column("missing", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("port", name=op.f("pk_lists")),
    )
    op.add_column("alerts", sa.Column("facts", sa.JSON(), nullable=True))
    for table in ("edits", "orders"):
        op.add_column(table, sa.Column("made_for", sa.Text(), nullable=True))
        op.add_column(table, sa.Column("taken_up", sa.Boolean(), nullable=True))

    # An order was made for the time that its movement had in the run on which it was placed.
    connection = op.get_bind()
    placed = sa.text(
        "SELECT orders.id, answers.booked_time FROM orders JOIN answers "
        "ON answers.run_id = orders.run_id AND answers.movement_id = orders.movement_id "
        "WHERE answers.booked_time IS NOT NULL"
    ).columns(id=sa.Integer(), booked_time=sa.DateTime())
    for number, time in connection.execute(placed).all():
        connection.execute(
            sa.text("UPDATE orders SET made_for = :time WHERE id = :id"),
            {"time": f"{time.isoformat()}+00:00", "id": number},
        )
