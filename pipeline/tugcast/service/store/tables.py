"""The tables as they now stand. Any change to them needs a migration."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy
from sqlalchemy import (
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    TypeDecorator,
    UniqueConstraint,
)

from tugcast.inputs.text_file import storable, whole_text


class Moment(TypeDecorator[datetime]):
    """A time column, kept as UTC with no zone: SQLite would drop an offset without converting."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Text(TypeDecorator[str]):
    """A text column that mends what an engine would refuse: a NUL, or half a surrogate pair."""

    impl = sqlalchemy.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and storable(value)


class JSON(TypeDecorator[Any]):
    """A JSON column whose text is made whole when read, since an earlier release stored any."""

    impl = sqlalchemy.JSON
    cache_ok = True

    def process_result_value(self, value: Any, dialect: Dialect) -> Any:
        return _whole(value)


def _whole(value: Any) -> Any:
    if isinstance(value, dict):
        return {whole_text(key): _whole(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_whole(each) for each in value]
    return whole_text(value) if isinstance(value, str) else value


METADATA = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _numbered(name: str, *items: Any) -> Table:
    """A table of numbered rows. A number is never used again, even once its row has expired."""
    number = Column("id", Integer, primary_key=True)
    return Table(name, METADATA, number, *items, sqlite_autoincrement=True)


def _needed(**types: Any) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name, kind in types.items()]


def _optional(**types: Any) -> list[Column[Any]]:
    return [Column(name, kind) for name, kind in types.items()]


def _keys(*names: str) -> list[Column[Any]]:
    return [Column(name, Text, primary_key=True) for name in names]


def _refers(name: str, table: str, on_delete: str | None = None) -> Column[Any]:
    return Column(name, ForeignKey(f"{table}.id", ondelete=on_delete), index=True)


# A port's revision goes up with every change that calls for a new cycle.
ports = Table("ports", METADATA, *_keys("id"), *_needed(revision=Integer, uid=Text))
leases = Table("leases", METADATA, *_keys("name"), *_needed(owner=Text, until=Moment))
cycles = _numbered(
    "cycles",
    *_needed(port=Text, started_at=Moment, finished_at=Moment, inputs=Text, revision=Integer),
    *_needed(fetched=Boolean),
    *_optional(error=Text),
    Index(None, "port", "id"),
)
runs = _numbered(
    "runs",
    *_needed(port=Text, issued_at=Moment, revision=Integer, folder=Text, statuses=JSON),
    *_needed(document=LargeBinary, details=LargeBinary),
    Index(None, "port", "id"),
)
answers = Table(
    "answers",
    METADATA,
    Column("run_id", ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("movement_id", Text, primary_key=True, index=True),
    *_needed(status=Text),
    *_optional(booked_time=Moment, tug_count=Integer, required_pull_t=Float, wind_kn=Float),
)
# One row for each field that a planner has set. A booking that is not in the list is all edits.
edits = Table(
    "edits",
    METADATA,
    *_keys("port", "movement_id", "field"),
    *_needed(entered=Boolean, due=Moment, made_by=Text, made_at=Moment),
    *_optional(value=JSON, was=JSON, ship=Text, made_for=Text, taken_up=Boolean),
)
orders = _numbered(
    "orders",
    *_needed(port=Text, movement_id=Text, tugs=JSON, due=Moment, made_by=Text, made_at=Moment),
    *_optional(was=JSON, ended_at=Moment, made_for=Text, taken_up=Boolean),
    _refers("run_id", "runs"),
)
# A port's movements as the last cycle saw them, and how many it kept though the list lost them.
lists = Table("lists", METADATA, *_keys("port"), *_needed(movements=JSON, missing=Integer))
uploads = _numbered(
    "uploads",
    *_needed(port=Text, name=Text, content=JSON, made_by=Text, made_at=Moment),
    *_optional(accepted_at=Moment, over_sha256=Text, ended_at=Moment),
)
# An outage's `taken_from` are the ids of the movements that the plan then gave its tug to.
outages = _numbered(
    "outages",
    *_needed(port=Text, tug=Text, starts_at=Moment, reason=Text, made_by=Text, made_at=Moment),
    *_optional(ends_at=Moment, withdrawn_at=Moment, taken_from=JSON),
)
alerts = _numbered(
    "alerts",
    *_needed(port=Text, key=Text, kind=Text, message=Text, basis=Text, level=Integer),
    *_needed(opened_at=Moment, told_at=Moment),
    *_optional(movement_id=Text, time=Moment, easing_since=Moment, closed_at=Moment),
    *_optional(acknowledged_by=Text, acknowledged_at=Moment, facts=JSON, ship=Text),
    Index(None, "port", "closed_at"),
)
notices = _numbered(
    "notices",
    *_needed(port=Text, uid=Text, event=Text, kind=Text, message=Text, made_at=Moment),
    *_optional(movement_id=Text, time=Moment, ship=Text),
    _refers("alert_id", "alerts", "CASCADE"),
)
# A report's `document` is all that it said, as compressed JSON.
reports = _numbered(
    "reports",
    *_needed(port=Text, day=Date, made_at=Moment),
    *_optional(document=LargeBinary),
    _refers("run_id", "runs", "SET NULL"),
    UniqueConstraint("port", "day"),
)
outbox = _numbered(
    "outbox",
    *_needed(port=Text, destination=Text, attempts=Integer, made_at=Moment),
    *_optional(next_at=Moment, sent_at=Moment, error=Text),
    _refers("notice_id", "notices", "CASCADE"),
    _refers("report_id", "reports", "CASCADE"),
    *_optional(entry_id=Integer),
    Index(None, "port", "next_at"),
)
calendar = Table(
    "calendar",
    METADATA,
    *_keys("port", "movement_id", "tug"),
    *_needed(sequence=Integer, changed_at=Moment, starts_at=Moment, ends_at=Moment),
    *_needed(summary=Text, location=Text, cancelled=Boolean),
    *_optional(doubt=Text),
)
# The track record. Each row packs a day's readings, or one cycle's wind by the hour.
readings = Table(
    "readings",
    METADATA,
    *_keys("port", "anemometer"),
    Column("day", Date, primary_key=True),
    *_needed(packed=LargeBinary),
)
past_forecasts = Table(
    "past_forecasts",
    METADATA,
    *_keys("port", "basin"),
    Column("made_at", Moment, primary_key=True),
    *_needed(packed=LargeBinary),
)
# The log: who changed what, and all that was known and done of each movement. It never expires.
audit = _numbered(
    "audit",
    *_needed(port=Text, made_by=Text, made_at=Moment, action=Text, subject=Text, detail=JSON),
    *_optional(movement_id=Text, call_number=Integer, due=Moment),
    Index(None, "port", "movement_id", "call_number"),
    Index(None, "port", "action", "due"),
    Index(None, "port", "id"),
)
tokens = _numbered(
    "tokens",
    *_needed(name=Text, role=Text, digest=Text, made_at=Moment),
    *_optional(revoked_at=Moment),
    UniqueConstraint("digest"),
)
sessions = Table(
    "sessions",
    METADATA,
    *_keys("digest"),
    *_needed(until=Moment),
    _refers("token_id", "tokens", "CASCADE"),
)
