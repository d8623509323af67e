"""Resource names, as callers spell them."""

import re

from moran_service.errors import invalid, quoted
from moran_service.store.jobs import JobName, Kind
from moran_service.store.markets import is_group

MARKET_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")
ALL_MARKETS, ALL_GROUPS = "markets/-", "groups/-"
ON_A_TOKEN = re.compile(rf"(groups/)?{MARKET_ID.pattern}")

_MARKET = re.compile(rf"markets/({MARKET_ID.pattern})")
_GROUP = re.compile(rf"groups/{MARKET_ID.pattern}")
_LABEL = re.compile(r"[a-z0-9][a-z0-9-]{0,39}")
_JOB = re.compile(
    rf"((?:markets|groups)/{MARKET_ID.pattern})/(fit|backtest)Jobs/(0|[1-9][0-9]{{0,17}})"
)
_RULE = "1 to 63 letters, digits, '-', '_' or '.', starting with a letter or digit"


def market_id(text: str, field: str) -> str:
    if not MARKET_ID.fullmatch(text):
        raise invalid(field, f"is {quoted(text)}, but must be {_RULE}")
    return text


def market(text: str, field: str) -> str:
    """The id in `markets/{market_id}`."""
    match = _MARKET.fullmatch(text)
    if match is None:
        raise invalid(field, f"is {quoted(text)}, but must be markets/ID, with an ID of {_RULE}")
    return match[1]


def group(text: str, field: str) -> str:
    """A group goes by its whole name, so that it is never taken for a market."""
    if not _GROUP.fullmatch(text):
        raise invalid(field, f"is {quoted(text)}, but must be groups/ID, with an ID of {_RULE}")
    return text


def market_or_group(text: str, field: str) -> str:
    return (group if is_group(text) else market)(text, field)


def label(text: str, field: str, **place: object) -> str:
    if not _LABEL.fullmatch(text):
        rule = "1 to 40 lowercase letters, digits or hyphens, such as 7, 1800 or 3b"
        raise invalid(field, f"is {quoted(text)}, but must be {rule}", **place)
    return text


def job(text: str, kind: Kind, field: str) -> JobName:
    match = _JOB.fullmatch(text)
    if match is None or match[2] != kind:
        raise invalid(field, f"is {quoted(text)}, but must be markets/ID/{kind}Jobs/NUMBER")
    return JobName(match[1].removeprefix("markets/"), kind, int(match[3]))
