"""Known values, prices and depth: read from files under their owner's labels, and sent in parts."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from google.protobuf.message import Message

from moran._notices.codes import Code
from moran._notices.issuing import warn
from moran._rpc import wire
from moran._rpc.parts import Days, send_each, whole_days
from moran._rpc.transport import Transport
from moran.errors import InvalidArgumentError
from moran.files import FileError, ReadOptions, Sources, published
from moran.files.cells.vocabulary import standard_unit
from moran.files.covariates import read_period_covariates
from moran.files.depth import read_depth
from moran.files.periods.clock_changes import with_default_zone
from moran.files.periods.dated_values import Choose, of_each_period, of_one_period
from moran.files.periods.period import Period
from moran.files.periods.timestamps import Delivery
from moran.results.groups import GroupInfo
from moran.results.markets import MarketInfo

# A quarter of the server's default limit, and with the longest names under its largest message.
VALUES_A_REQUEST = 50_000


Key = tuple[datetime.date, str]
_Value = TypeVar("_Value")


def read_values(
    sources: Sources, options: ReadOptions | None, group: GroupInfo
) -> dict[str, dict[Key, float]]:
    """Each covariate's values by date and label. The label of the whole group's is empty."""
    found = read_period_covariates(sources, with_default_zone(options, group.time_zone))
    return {name: _labelled(name, values, group) for name, values in found.items()}


def read_prices(
    sources: Sources, options: ReadOptions | None, owner: GroupInfo | MarketInfo
) -> dict[Key, float]:
    """The published prices by date and label. A market takes those of its own period."""
    found = published.read_prices(sources, *_reading_for(owner, options))
    if found.system_by_default and owner.split_days:
        warn([Code.SYSTEM_FOR_AREA.notice(name=owner.id, what="prices")])
    return _keyed_for(owner, "the price", found.prices)


def read_depths(
    sources: Sources, options: ReadOptions | None, owner: GroupInfo | MarketInfo
) -> dict[Key, dict[float, float]]:
    """The same for depth: each auction's prices by quantity."""
    found = read_depth(sources, *_reading_for(owner, options))
    if found.of_system and owner.split_days and not (options and options.area):
        raise FileError(
            f"{found.of_system[0]}: is the depth of JEPX's system price, but {owner.id} holds an "
            "area's curves; push it to the system's group, or give --area system to use it here"
        )
    for what, unit, source in found.units:
        own = owner.price_unit if what == "price" else owner.quantity_unit
        same_for_an_hour = owner.period_minutes == 60 and unit.rstrip("h") == own.rstrip("h")
        if own and unit != standard_unit(own) and not (what == "quantity" and same_for_an_hour):
            raise FileError(f"{source}: its {what} unit is {unit}, but that of {owner.id} is {own}")
    return _keyed_for(owner, "the depth", found.prices)


def _reading_for(
    owner: GroupInfo | MarketInfo, options: ReadOptions | None
) -> tuple[ReadOptions, Choose]:
    """A group reads every period, in its time zone. A market reads only its own."""
    if isinstance(owner, GroupInfo):
        return with_default_zone(options, owner.time_zone), of_each_period
    options = options or ReadOptions()
    own = replace(
        options,
        period=options.period or owner.period or owner.delivery_period or None,
        period_minutes=options.period_minutes or owner.period_minutes,
    )
    return own, of_one_period


def _keyed_for(
    owner: GroupInfo | MarketInfo, name: str, values: Mapping[Delivery, _Value]
) -> dict[Key, _Value]:
    if isinstance(owner, GroupInfo):
        return _labelled(name, values, owner)
    return {(day, ""): value for (day, _), value in values.items()}


def _labelled(
    name: str, values: Mapping[tuple[datetime.date, Period], _Value], group: GroupInfo
) -> dict[Key, _Value]:
    labels = {period: _label_in(group, period) for period in {period for _, period in values}}
    labelled: dict[Key, _Value] = {}
    for (day, period), value in values.items():
        # Two files may spell one period differently, which their reader cannot know.
        if (earlier := labelled.setdefault((day, labels[period]), value)) != value:
            both = f"as both {earlier:g} and {value:g}" if isinstance(value, float) else "twice"
            raise FileError(
                f"the files give {name} {both} for period {labels[period]} of {day}; keep one"
            )
    return labelled


def _label_in(group: GroupInfo, period: Period) -> str:
    """A file may spell the same start otherwise, as 18:00 or with hours counted from 0."""
    minutes = next((own.minutes for own in group.periods), None)
    if minutes and period.minutes and minutes != period.minutes:
        # Hour 7 must not pass for the seventh half-hour.
        raise InvalidArgumentError(
            f"these values are for periods of {period.minutes} minutes, but those of {group.id} "
            f"last {minutes}; give a value for each of them, or if the file has both lengths, "
            f"read one with --period-minutes {minutes}"
        )
    by_start = {
        (60 * own.start.hour + own.start.minute, own.label.endswith("b")): own.label
        for own in group.periods
        if own.start is not None
    }
    if period.start is None:
        return period.label
    return by_start.get((period.start, period.repeated), period.label)


async def send_values(
    transport: Transport, request: Callable[..., Message], values: Iterable[Any]
) -> list[Any]:
    """The answers to as many requests of whole days as the values need."""
    dated = [(wire.checked_day(known.date), known) for known in values]

    async def send_part(days: Days) -> Any:
        chosen = (known for day, known in dated if days[0] <= day <= days[1])
        return await transport.call(request(values=chosen))

    sizes = Counter[datetime.date]()
    for day, known in dated:
        sizes[day] += len(getattr(known, "quantities", ())) or 1  # depth has many values
    return await send_each(whole_days(sizes, VALUES_A_REQUEST), send_part)
