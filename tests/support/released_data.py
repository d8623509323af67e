"""The made-up data of each released schema, put back as that release left it."""

import json
import shutil
from pathlib import Path

import psycopg
from google.protobuf import json_format
from sqlalchemy import MetaData, select

from moran_service.store import engines
from support.rpc import METHODS, request_of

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
            kept = [{column: row[column] for column in rows[0]} for row in after[name]]
            assert kept == rows, f"the rows of {name} have changed"


def ask(api, call, request):
    """A call's answer as JSON with its zeros spelled out, less the token, whose form is free."""
    (method,) = (method for method in METHODS if method.name == call)
    (answer,) = api.send(method, json_format.ParseDict(request, request_of(method, {})))
    fields = json_format.MessageToDict(answer, always_print_fields_with_no_presence=True)
    fields.pop("nextPageToken", None)
    return fields


def assert_same_answers(schema, api):
    """The server reads this schema's data as its release did, whatever fields have been added."""
    changes = [
        change
        for line in json.loads((FIXTURES / f"{schema}.json").read_text())
        for change in _changes(
            line["answer"],
            ask(api, line["call"], line["request"]),
            f"{line['call']} {line['request']}",
        )
    ]
    assert not changes, "\n".join(["Stored data reads differently than in its release:", *changes])


def _changes(released, today, place):
    """A message may gain fields, but a list keeps its length and its order."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            yield from _changes(value, today.get(key), f"{place} > {key}")
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, value in enumerate(released):
            yield from _changes(value, today[index], f"{place} > {index}")
    elif released != today:
        yield f"{place}: was {released}, is {today}"
