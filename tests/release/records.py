"""The record of each release, and what counts as breaking it.

A record is a tree of facts. Today's code is described in the same way, and every recorded fact
must still hold: a key is still there, a list still has its members, and a value is the same.
Anything more is an addition, except under REQUIRED, where more is what breaks a caller.
"""

import json
from pathlib import Path

import pytest
from packaging.version import Version

FOLDER = Path(__file__).parent
ROOT = FOLDER.parents[1]
RELEASES = sorted(  # oldest first, with 0.10.0 after 0.9.0
    (path for path in FOLDER.glob("[0-9]*") if path.is_dir()),
    key=lambda path: Version(path.name.partition("-")[0]),
)
REQUIRED = "must be given"  # its value holds a list of spellings for each such thing
_WIDTH = 200

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def breaks(released, today, place=""):
    """One line for each fact of `released` that `today` contradicts."""
    if isinstance(released, dict) and isinstance(today, dict):
        known = {name for names in released.get(REQUIRED, ()) for name in names}
        found = [
            f"{place}: {names[0]} is newly required"
            for names in today.get(REQUIRED, ())
            if known.isdisjoint(names)
        ]
        for key, fact in released.items():
            if key != REQUIRED:
                inner = f"{place} > {key}" if place else key
                found += breaks(fact, today[key], inner) if key in today else [f"{inner}: gone"]
        return found
    if isinstance(released, list) and isinstance(today, list):
        return [f"{place}: lost {member}" for member in released if member not in today]
    return [] if released == today else [f"{place}: was {released}, is {today}"]


def require_no_breaks(released, today):
    found = breaks(released, today)
    assert not found, "\n".join(["Programs written against the release would break:", *found])


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def write(path, facts):
    path.write_text(_laid_out(facts) + "\n", encoding="utf-8")


def _laid_out(facts, indent=""):
    """JSON with one flag or parameter a line, so that a record is short and can be searched."""
    line = json.dumps(facts)
    if not isinstance(facts, dict) or len(line) <= _WIDTH:
        return line
    deeper = indent + " "
    rows = (f"{deeper}{json.dumps(key)}: {_laid_out(fact, deeper)}" for key, fact in facts.items())
    return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
