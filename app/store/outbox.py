"""Webhook messages, written with the change that they announce and kept until delivered."""

from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, select, update

from app.store.statements import insert_new
from app.store.tables import outbox

_COLUMN = outbox.c


@dataclass(frozen=True)
class Message:
    webhook: str
    id: str
    body: str
    created_days: float
    attempts: int = 0


def add(connection: Connection, message: Message) -> None:
    """A message that is already there is left as it is."""
    insert_new(connection, outbox, [vars(message) | {"due_days": message.created_days}])


def due(connection: Connection, webhook: str, now_days: float, limit: int = 100) -> list[Message]:
    query = select(_COLUMN.webhook, _COLUMN.id, _COLUMN.body, _COLUMN.created_days, _COLUMN.attempts).where(
        _COLUMN.webhook == webhook, _COLUMN.due_days <= now_days
    )
    return [Message(*row) for row in connection.execute(query.order_by(_COLUMN.created_days).limit(limit))]


def waiting(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(_COLUMN.due_days.is_not(None))) or 0


def record_attempt(connection: Connection, message: Message, outcome: str, due_days: float | None) -> None:
    """With no `due_days`, the message is not sent again."""
    values = {"attempts": message.attempts + 1, "outcome": outcome, "due_days": due_days}
    connection.execute(update(outbox).filter_by(webhook=message.webhook, id=message.id).values(values))


def forget_before(connection: Connection, created_days: float) -> None:
    connection.execute(delete(outbox).where(_COLUMN.created_days < created_days))
