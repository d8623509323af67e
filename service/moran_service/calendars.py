"""Calendars from a market's rules, with public holidays from the `holidays` package."""

import warnings
from datetime import date
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from moran_engine.auction import Calendar
from moran_service.errors import invalid, quoted

_YEARS = range(1990, 2100)


@lru_cache(maxsize=256)
def calendar(
    weekdays: tuple[int, ...],
    region: str,
    closed_on_holidays: bool,
    days_off: tuple[date, ...],
    closed_days: tuple[date, ...],
) -> Calendar:
    """The user's own dates overrule the public holidays."""
    public = public_holidays(region, "holidays") if region else frozenset()
    closed = (public - set(days_off) if closed_on_holidays else frozenset()).union(closed_days)
    return Calendar(weekdays or Calendar().weekdays, public.union(days_off) - closed, closed)


@lru_cache(maxsize=64)
def public_holidays(region: str, field: str) -> frozenset[date]:
    """Those of a country, "JP", or of a region in it, "DE-BY"."""
    import holidays  # slow to import, and many servers do without

    country, _, part = region.partition("-")
    known = holidays.list_supported_countries()
    if country not in known:
        raise invalid(field, f"is {quoted(region)}, but must be a country's code, such as JP or DE")
    # Callers' codes are in capitals, but a few regions go by a name, as in BE-Flemish.
    regions = {name.upper(): name for name in known[country]}
    if part and part not in regions:
        listed = ", ".join(known[country]) or "none"
        raise invalid(field, f"is {quoted(region)}, but the regions of {country} are: {listed}")
    with warnings.catch_warnings(action="ignore"):  # of years that a lunar calendar lacks
        return frozenset(holidays.country_holidays(country, regions.get(part), _YEARS))


def time_zone(name: str, field: str = "time_zone") -> ZoneInfo | None:
    if name and name not in _zones():
        raise invalid(field, f"is {quoted(name)}, but must be a zone such as Europe/Rome")
    return ZoneInfo(name) if name else None


@cache
def _zones() -> set[str]:
    return available_timezones() - {"localtime"}  # which each replica would read differently
