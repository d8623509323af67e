"""The made-up data of each released schema, put back as that release left it."""

import shutil
from pathlib import Path

import psycopg
from sqlalchemy import MetaData, select

from moran_service.store import engines

FIXTURES = Path(__file__).parents[1] / "service" / "store" / "fixtures"
SCHEMAS = sorted(file.stem for file in FIXTURES.glob("*.db"))


def put_back(schema, location):
    """Fill an empty database of either kind, with no code of today's."""
    if location.startswith("postgresql://"):
        with psycopg.connect(location) as connection:
            connection.execute((FIXTURES / f"{schema}.sql").read_text())
    else:
        shutil.copyfile(FIXTURES / f"{schema}.db", location)
    return location


def contents(location):
    """Every row of every table as it stands, without migrating anything."""
    engine, tables = engines.create(engines.locate(str(location))), MetaData()
    try:
        with engine.connect() as connection:
            tables.reflect(connection)
            return {
                name: [row._asdict() for row in connection.execute(select(table).order_by(*key))]
                for name, table in tables.tables.items()
                if (key := table.primary_key) and name != "probes"
            }
    finally:
        engine.dispose()


def assert_kept(before, after):
    """Every value of every row is still there, whatever tables and columns have been added."""
    for name, rows in before.items():
        if rows and name != "moran_version":
            assert [{column: row[column] for column in rows[0]} for row in after[name]] == rows
