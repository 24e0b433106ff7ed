"""Access tokens. Only their digests are kept."""

import hashlib
import re
import secrets

from sqlalchemy import ColumnElement, Engine, func, insert, select, update
from sqlalchemy.exc import IntegrityError

from labserver.errors import InputError, NotFoundError, TokenError
from labserver.lab.store.tables import now, tokens
from labserver.specs.service import Caller, Role, Token

_NAME = re.compile(r"\w[\w.@-]{0,63}")


def _digest(secret: str) -> str:
    """A secret is 256 random bits, so neither a salt nor a slow hash would add anything."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Tokens:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def create(self, name: str, role: Role) -> str:
        """Returns the secret, which cannot be had again."""
        if not _NAME.fullmatch(name):
            raise InputError("expected up to 64 letters, digits and . _ @ -", "name")
        secret = f"labserver_{secrets.token_urlsafe(32)}"
        token = insert(tokens).values(name=name, role=role, digest=_digest(secret))
        try:
            with self._engine.begin() as connection:
                connection.execute(token)
        except IntegrityError as error:
            raise InputError(f"there is, or was, a token named {name}", "name") from error
        return secret

    def revoke(self, name: str) -> None:
        revoked = update(tokens).values(revoked_at=func.coalesce(tokens.c.revoked_at, now()))
        with self._engine.begin() as connection:
            if not connection.execute(revoked.where(tokens.c.name == name)).rowcount:
                raise NotFoundError(f"there is no token named {name}")

    def all(self) -> list[Token]:
        with self._engine.connect() as connection:
            rows = connection.execute(select(tokens).order_by(tokens.c.created_at)).mappings()
            return [Token(**row) for row in rows]

    def identify(self, secret: str) -> Caller:
        return self._caller(tokens.c.digest == _digest(secret))

    def check(self, name: str) -> None:
        """Raises TokenError if this token has been revoked."""
        self._caller(tokens.c.name == name)

    def _caller(self, which: ColumnElement[bool]) -> Caller:
        query = select(tokens.c.name, tokens.c.role).where(which, tokens.c.revoked_at.is_(None))
        with self._engine.connect() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise TokenError("this token is unknown, or has been revoked")
        return Caller(name=row.name, role=row.role)
