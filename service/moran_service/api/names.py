"""Resource names, as callers spell them."""

import re

from moran_service.errors import invalid, quoted
from moran_service.store.jobs import JobName, Kind

MARKET_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")
ALL_MARKETS = "markets/-"

_MARKET = re.compile(rf"markets/({MARKET_ID.pattern})")
_JOB = re.compile(rf"{_MARKET.pattern}/(fit|backtest)Jobs/(0|[1-9][0-9]{{0,17}})")
_RULE = "1 to 63 letters, digits, '-', '_' or '.', starting with a letter or digit"


def market_name(market_id: str) -> str:
    return f"markets/{market_id}"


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


def job(text: str, kind: Kind, field: str) -> JobName:
    match = _JOB.fullmatch(text)
    if match is None or match[2] != kind:
        raise invalid(field, f"is {quoted(text)}, but must be markets/ID/{kind}Jobs/NUMBER")
    return JobName(match[1], kind, int(match[3]))
