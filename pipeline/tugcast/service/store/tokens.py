"""Tokens and browser sessions. Only their digests are kept."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal

from sqlalchemy import Connection, Row, bindparam, select

from tugcast.errors import InputError
from tugcast.service.store.database import now
from tugcast.service.store.tables import sessions, tokens

Role = Literal["viewer", "planner", "towage"]
# A wall screen is not signed in again every week.
SESSION_LIFE: dict[str, timedelta] = {
    "viewer": timedelta(days=365),
    "planner": timedelta(days=7),
    "towage": timedelta(days=30),
}
_LIVE = tokens.c.revoked_at.is_(None)
_ANY = select(tokens.c.id).limit(1)
_OF_TOKEN = tokens.select().where(tokens.c.digest == bindparam("digest"), _LIVE)
_OF_SESSION = (
    select(tokens)
    .join(sessions)
    .where(sessions.c.digest == bindparam("digest"), sessions.c.until > bindparam("now"), _LIVE)
)


@dataclass(frozen=True)
class Holder:
    """Whom a token was made for."""

    id: int
    name: str
    role: Role


def _digest(secret: str) -> str:
    """What is stored of a secret. One of 256 random bits needs no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def add(connection: Connection, name: str, role: Role) -> str:
    """Make a token and return it. It cannot be read from the store afterwards."""
    if connection.scalar(select(tokens.c.id).where(tokens.c.name == name, _LIVE)):
        raise InputError(f"'{name}' already has a token. Revoke it, or choose another name.")
    token = f"tug_{secrets.token_urlsafe(32)}"
    row = {"name": name, "role": role, "digest": _digest(token), "made_at": now()}
    connection.execute(tokens.insert().values(row))
    return token


def revoke(connection: Connection, name: str) -> None:
    """End a person's token, and with it their sessions."""
    ending = tokens.update().where(tokens.c.name == name, _LIVE).values(revoked_at=now())
    if not connection.execute(ending).rowcount:
        raise InputError(f"'{name}' has no token. `tugcast token list` shows who has.")


def live(connection: Connection) -> list[Row[Any]]:
    """The tokens that have not been revoked, by name."""
    return list(connection.execute(tokens.select().where(_LIVE).order_by(tokens.c.name)))


def ever_made(connection: Connection) -> bool:
    """Whether the store has ever had a token."""
    return connection.scalar(_ANY) is not None


def holder_of_token(connection: Connection, token: str) -> Holder | None:
    """The holder of a token, unless it is unknown or revoked."""
    row = connection.execute(_OF_TOKEN, {"digest": _digest(token)}).first()
    return Holder(row.id, row.name, row.role) if row else None


def holder_of_session(connection: Connection, session: str) -> Holder | None:
    """The holder of a browser's session, unless it is unknown or over."""
    row = connection.execute(_OF_SESSION, {"digest": _digest(session), "now": now()}).first()
    return Holder(row.id, row.name, row.role) if row else None


def open_session(connection: Connection, holder: Holder) -> str:
    """Start a browser's session, and return the secret for its cookie."""
    session, until = secrets.token_urlsafe(32), now() + SESSION_LIFE[holder.role]
    connection.execute(
        sessions.insert().values(digest=_digest(session), token_id=holder.id, until=until)
    )
    return session


def close_session(connection: Connection, session: str) -> None:
    """End a browser's session."""
    connection.execute(sessions.delete().where(sessions.c.digest == _digest(session)))
