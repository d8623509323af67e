"""What a market's quantities and prices come to in energy and in cash.

A quantity is either an amount, such as MWh or GJ, or a rate, such as MW, which needs its period's
length. Where the units leave the amount open, figures are plain products, and their unit says so.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.notices import Code, Notice

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "p": 1e15}
_MMBTU = 1.05505585262e9
_JOULES = {
    **{prefix + "j": size for prefix, size in _PREFIXES.items()},
    **{prefix + "wh": 3600 * size for prefix, size in _PREFIXES.items()},
    **dict.fromkeys(("mmbtu", "dth"), _MMBTU),
    **dict.fromkeys(("th", "therm", "therms"), _MMBTU / 10),
}
_PER = re.compile(r"\s*/\s*|\s+per\s+", re.IGNORECASE)
_HOURS = {"h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24}
_WATTS = re.compile(r"[kmgt]?w", re.IGNORECASE)


@dataclass(frozen=True, eq=False, kw_only=True)
class Units:
    energy_unit: str
    cash_unit: str
    energy: Floats  # (periods,) of a quantity of 1
    energy_at_power: Floats | None  # (periods,) of a power of 1; None without the periods' lengths
    cash: float  # of an energy of 1 at a price of 1
    warning: str = ""  # why the cash is not an amount of money

    @property
    def settled(self) -> bool:
        return not self.warning

    @property
    def notices(self) -> tuple[Notice, ...]:
        return () if self.settled else (Notice(Code.CASH_NOT_MONEY, self.warning),)

    @classmethod
    def of(cls, price_unit: str, quantity_unit: str, hours: Sequence[float | None]) -> Self:
        """`hours` are the lengths of the periods."""
        price_unit, quantity_unit = price_unit.strip(), quantity_unit.strip()
        lengths = None if None in hours else np.array(hours, float)
        amount, rate_hours = _amount(quantity_unit)
        energy, at_power, lacking = np.ones(len(hours)), lengths, []
        if not quantity_unit:
            lacking.append("there is no quantity unit")
            amount, energy = ("quantity", energy) if lengths is None else ("quantity * h", lengths)
        elif rate_hours and lengths is None:
            lacking.append(f"{quantity_unit} is a rate, and the period's length is not known")
            amount = f"{quantity_unit} * periods"
        elif rate_hours and lengths is not None:
            energy = at_power = lengths / rate_hours
        currency, per = _price(price_unit)
        cash = None if lacking else _ratio(amount, per)
        if not price_unit:
            lacking.append("there is no price unit")
        elif cash is None and not lacking:
            lacking.append(f"a price in {price_unit} does not say what one {amount} costs")
        cash_unit = f"{price_unit or 'price'} * {amount}" if lacking else currency
        reason = " and ".join(lacking)
        notice = Notice.of(Code.CASH_NOT_MONEY, reason=reason, energy=amount, cash=cash_unit)
        return cls(
            energy_unit=amount,
            cash_unit=cash_unit,
            energy=energy,
            energy_at_power=at_power,
            cash=cash or 1.0,
            warning=notice.text if lacking else "",
        )


def _amount(unit: str) -> tuple[str, int | None]:
    """The unit of amount, and for a rate the hours in which that amount flows."""
    if _WATTS.fullmatch(unit):
        return f"{unit}h", 1
    amount, *per = _PER.split(unit)
    if len(per) == 1 and per[0].lower() in _HOURS and not _WATTS.fullmatch(amount):
        return amount, _HOURS[per[0].lower()]
    return unit, None


def _price(unit: str) -> tuple[str, str]:
    """The currency, and the amount that it pays for. EUR/MW/h is EUR/MWh."""
    currency, *per = _PER.split(unit)
    if len(per) == 2 and _WATTS.fullmatch(per[0]) and _HOURS.get(per[1].lower()) == 1:
        return currency, f"{per[0]}h"
    return currency, "/".join(per) if currency else ""


def _ratio(unit: str, other: str) -> float | None:
    """How many of the other one unit is."""
    unit, other = unit.lower(), other.lower()
    if unit == other:
        return 1.0
    return _JOULES[unit] / _JOULES[other] if unit in _JOULES and other in _JOULES else None
