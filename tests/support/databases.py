"""Databases of their own, on the PostgreSQL server that .ci/with-postgres starts."""

import os
import uuid
from contextlib import contextmanager

from sqlalchemy import make_url

POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL")


def administer(statement):
    import psycopg

    with psycopg.connect(POSTGRES_URL, autocommit=True) as connection:
        connection.execute(statement)


@contextmanager
def new_postgres_database():
    name = f"lab_{uuid.uuid4().hex}"
    administer(f"CREATE DATABASE {name}")
    try:
        yield make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)
    finally:
        administer(f"DROP DATABASE {name} WITH (FORCE)")
