"""Numbers and lists as a trader writes them, for messages, pictures and tables."""

import datetime
import math
from collections.abc import Iterable, Sequence

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

WITHOUT_OWN_BIDS = "Your past bids are taken out: this is the market without you."

_LONGEST_LIST = 12
_LISTED_BIDS = 3


def decimals(values: Iterable[float | None], digits: int = 4) -> int:
    """The decimal places that give the largest of these values `digits` significant digits."""
    largest = max((abs(value) for value in values if value), default=1.0)
    return max(0, digits - 1 - math.floor(math.log10(largest)))


def price_decimals(values: Iterable[float | None]) -> int:
    """Prices show their cents, and more where they are small."""
    return min(max(2, decimals(values, 3)), 8)


def cash_decimals(values: Iterable[float | None]) -> int:
    """Amounts of money show their cents only while they are small."""
    return 0 if decimals(values) == 0 else 2


def fixed(value: float, places: int, *, signed: bool = False) -> str:
    return f"{value:{'+' if signed else ''}z,.{places}f}"


def price(value: float) -> str:
    return fixed(value, 2 if round(value, 2) == round(value, 8) else price_decimals([value]))


def plain(value: float) -> str:
    """A number that someone typed, shown in full."""
    return f"{value:z,.12g}"


def percent(share: float) -> str:
    """A chance or share. It reads 0% or 100% only when it is."""
    places = 1 if 0 < min(share, 1 - share) < 0.01 else 0
    if 0 < min(share, 1 - share) < 0.001:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.{places}%}"


def level(share: float) -> str:
    return f"{100 * share:.6g}%"


def clock(start: datetime.time | None) -> str:
    return "" if start is None else f"{start:%H:%M}"


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def units(price_unit: str, quantity_unit: str) -> str:
    named = (("Prices", price_unit), ("Quantities", quantity_unit))
    return " ".join(f"{name} are in {unit}." for name, unit in named if unit)


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """A list as a message shows it: the middle of a long one is left out."""
    words = [str(item) for item in items]
    if len(words) > _LONGEST_LIST:
        words = [*words[: _LONGEST_LIST - 3], "...", *words[-2:]]
    return ", ".join(words)


def printable(text: str) -> str:
    """Escape line breaks and terminal controls, which other people's text may hold."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def orders(bids: Sequence[tuple[str, float, float]], quantity_unit: str) -> str:
    """The caller's bids, each an action, a quantity and a price, in words."""
    if len(bids) > _LISTED_BIDS:
        return f"your {len(bids)} bids"
    return f"your bid{'s' * (len(bids) > 1)} to " + " and ".join(
        f"{action} {with_unit(plain(quantity), quantity_unit)} at {plain(limit)}"
        for action, quantity, limit in bids
    )


def camel_case(name: str) -> str:
    """A field's name as protobuf JSON spells it."""
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)
