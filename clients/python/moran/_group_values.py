"""A group's known values: read from files under its own labels, and sent in parts."""

import datetime
from collections import Counter
from collections.abc import Iterable

from moran import _parts, _wire
from moran._transport import Transport
from moran.errors import InvalidArgumentError
from moran.files import FileError, ReadOptions, Sources
from moran.files.covariates import read_period_covariates
from moran.files.periods.clock_changes import with_default_zone
from moran.files.periods.period import Period
from moran.results.groups import GroupInfo
from moran.v1 import market_pb2

# A quarter of the server's default limit, and with the longest names under its largest message.
VALUES_A_REQUEST = 50_000


def read(
    sources: Sources, options: ReadOptions | None, group: GroupInfo
) -> dict[str, dict[tuple[datetime.date, str], float]]:
    """Each covariate's values by date and label. The label of the whole group's is empty."""
    found = read_period_covariates(sources, with_default_zone(options, group.time_zone))
    periods = {period for values in found.values() for _, period in values}
    labels = {period: _label_in(group, period) for period in periods}
    named: dict[str, dict[tuple[datetime.date, str], float]] = {name: {} for name in found}
    for name, values in found.items():
        for (day, period), value in values.items():
            # Two files may spell one period differently, which their reader cannot know.
            if (earlier := named[name].setdefault((day, labels[period]), value)) != value:
                raise FileError(
                    f"the files give {name} as both {earlier:g} and {value:g} for period "
                    f"{labels[period]} of {day}; keep one"
                )
    return named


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


async def store(transport: Transport, group: str, values: Iterable[market_pb2.KnownValue]) -> int:
    """Send values in as many requests of whole days as they need. Returns how many changed."""
    dated = [(_wire.checked_day(known.date), known) for known in values]

    async def send(days: _parts.Days) -> int:
        chosen = (known for day, known in dated if days[0] <= day <= days[1])
        request = market_pb2.SetKnownValuesRequest(market=group, values=chosen)
        answer: market_pb2.SetKnownValuesResponse = await transport.call(request)
        return answer.changed_count

    parts = _parts.whole_days(Counter(day for day, _ in dated), VALUES_A_REQUEST)
    return sum(await _parts.send_each(parts, send))
