"""The kinds of values that a history holds by date, and when each becomes known.

To add a kind, give it a row in `KINDS` and a field in `History`. Cutting a history at an origin,
joining longer periods to shorter ones, loading and digests then follow from its row.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from moran_engine.auction.curves import Side


class Kind(StrEnum):
    COVARIATE = "covariate"
    FIRST_JUMP = "first_jump"
    PUBLISHED_PRICE = "published_price"
    DEPTH = "depth"
    SPLIT = "split"


@dataclass(frozen=True, kw_only=True)
class Rules:
    field: str  # of `History`
    key: Callable[[str], str] | None  # a series' key in that field, from its name; None if only one
    known_ahead: bool  # before its day's auction; otherwise only after it
    shared_by_periods: bool  # whether one value may serve a group's whole day
    passed_to_shorter_periods: bool  # whether an hour's value holds for its quarters


KINDS = {
    Kind.COVARIATE: Rules(
        field="covariates",
        key=str,
        known_ahead=True,
        shared_by_periods=True,
        passed_to_shorter_periods=True,
    ),
    Kind.FIRST_JUMP: Rules(
        field="first_jumps",
        key=Side,
        known_ahead=True,
        shared_by_periods=False,
        passed_to_shorter_periods=False,
    ),
    Kind.PUBLISHED_PRICE: Rules(
        field="published",
        key=None,
        known_ahead=False,
        shared_by_periods=False,
        passed_to_shorter_periods=True,
    ),
    Kind.DEPTH: Rules(
        field="depth",
        key=None,
        known_ahead=False,
        shared_by_periods=False,
        passed_to_shorter_periods=False,
    ),
    Kind.SPLIT: Rules(
        field="splits",
        key=None,
        known_ahead=False,
        shared_by_periods=False,
        passed_to_shorter_periods=True,
    ),
}
KNOWN_AHEAD = tuple(kind for kind, rules in KINDS.items() if rules.known_ahead)
KNOWN_AFTER = tuple(kind for kind in KINDS if kind not in KNOWN_AHEAD)

# By kind and name, then by date. The name is empty for a kind that has only one series.
DatedValues = Mapping[tuple[Kind, str], Mapping[date, Any]]


def known_after(values: DatedValues, last: date) -> DatedValues:
    """Those that are known once the auction of `last` is over, and no later one."""
    return {
        (kind, name): series
        if KINDS[kind].known_ahead
        else {day: value for day, value in series.items() if day <= last}
        for (kind, name), series in values.items()
    }


def overlaid(values: DatedValues, others: DatedValues) -> DatedValues:
    """Both together. Where both have a value, that of `others` holds."""
    return {**values, **{key: {**values.get(key, {}), **series} for key, series in others.items()}}


def from_fields(fields: Mapping[str, Any]) -> DatedValues:
    """Out of the fields of a `History`."""
    return {
        (kind, str(name)): series
        for kind, rules in KINDS.items()
        for name, series in (
            fields[rules.field].items() if rules.key else [("", fields[rules.field])]
        )
    }


def as_fields(values: DatedValues) -> dict[str, Any]:
    """As the fields of a `History`."""
    fields: dict[str, Any] = {rules.field: {} for rules in KINDS.values()}
    for (kind, name), series in values.items():
        rules = KINDS[kind]
        if rules.key:
            fields[rules.field][rules.key(name)] = series
        else:
            fields[rules.field] = series
    return fields
