from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from labserver.store.tables import metadata


def test_the_migrations_build_the_tables_that_the_code_expects(lab):
    with lab.store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
