"""Storing the curves of many periods: all of them or none, and once however often it is retried."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from moran_engine.auction import day_periods
from moran_engine.cleaning import Suspect
from moran_service import calendars
from moran_service.errors import PreconditionError, in_period, mismatch
from moran_service.store import groups
from moran_service.store.curves import CurveMetadata, Key
from moran_service.store.groups import Group, by_label
from moran_service.store.markets import Description
from moran_service.usecases import Checkpoint
from moran_service.usecases.data.checks import suspects_or_refuse
from moran_service.usecases.data.grants import Granted
from moran_service.usecases.data.groups import GroupOverview, overview
from moran_service.usecases.data.markets import add, overviews
from moran_service.usecases.data.period_lengths import change_length
from moran_service.usecases.data.periods import Editor
from moran_service.usecases.data.uploads import (
    HOUR,
    Upload,
    UploadResult,
    Uploads,
    curve_metadata,
    digest,
    energy_and_power,
    run_idempotently,
    with_labels,
)


@dataclass(frozen=True)
class GroupUpload:
    heading: Upload  # without curves; its market is the group
    periods: Mapping[str, Upload]  # the heading with each period's curves
    time_zone: str = ""

    @property
    def labels(self) -> list[str]:
        """In the day's order."""
        return [period.label for period in day_periods(self.periods)]

    @property
    def days(self) -> list[date]:
        return sorted({day for one in self.periods.values() for day, _ in one.curves})


@dataclass(frozen=True)
class GroupUploadResult:
    group: GroupOverview
    periods: tuple[UploadResult, ...]
    suspects: tuple[Suspect, ...] = ()


@dataclass(frozen=True)
class GroupUploads:
    uploads: Uploads

    def store(
        self, upload: GroupUpload, granted: Granted, checkpoint: Checkpoint
    ) -> GroupUploadResult:
        heading, incoming, asked = upload.heading, {}, hashlib.sha256(upload.time_zone.encode())
        for label in upload.labels:
            with in_period(label):
                incoming[label] = curve_metadata(upload.periods[label])
            asked.update(label.encode() + digest(upload.periods[label], incoming[label]))
        with self.uploads.database.write() as connection:
            editor = Editor(connection, self.uploads.limits, granted)
            add(connection, heading.market, Description(), editor.limits)
            group = groups.get(connection, heading.market, lock=True)
            granted.require_group(group, {label: group.usual_name(label) for label in incoming})

            def work() -> GroupUploadResult:
                return self._apply(editor, group, upload, incoming, checkpoint)

            return run_idempotently(
                connection, group.row, heading, asked.digest(), GroupUploadResult, work, checkpoint
            )

    def _apply(
        self,
        editor: Editor,
        group: Group,
        upload: GroupUpload,
        incoming: Mapping[str, Mapping[Key, CurveMetadata]],
        checkpoint: Checkpoint,
    ) -> GroupUploadResult:
        connection, minutes = editor.connection, _length(group, upload)
        earlier = minutes if minutes in group.earlier else None
        group = _with_time_zone(editor, group, upload)
        if not earlier:
            group = _with_units(editor, group, upload, minutes)
        have = by_label(group.periods_of(earlier))
        group = editor.add_periods(group, [new for new in incoming if new not in have], earlier)
        members, changed, counts = by_label(group.periods_of(earlier)), [], []
        for label, metadata in incoming.items():
            checkpoint()
            with in_period(label):
                market, own = self.uploads.apply(
                    connection, members[label], upload.periods[label], metadata
                )
            changed.append(market)
            counts.append(own)
        results, group = (
            zip(overviews(connection, changed), counts, strict=True),
            editor.reload(group),
        )
        sent = set().union(*(one.entries for one in upload.periods.values()))
        return GroupUploadResult(
            overview(connection, group),
            tuple(UploadResult(market=market, **own) for market, own in results),
            suspects_or_refuse(
                connection,
                group.row,
                sent,
                strict=upload.heading.strict,
                periods=group.periods_of(earlier),
            ),
        )


def _length(group: Group, upload: GroupUpload) -> int | None:
    """That of the upload's periods, if it is stated, or shown to be shorter than the group's.

    Period 7 of 96 is not period 7 of 24, and must never be stored in its market.
    """
    if upload.heading.period_minutes or not upload.periods:
        return upload.heading.period_minutes
    labels, have = upload.periods.keys(), by_label(group.periods).keys()
    for minutes, periods in group.earlier.items():
        if labels <= by_label(periods).keys():
            message = (
                f"{group.row.name} has such periods of {group.minutes} and of {minutes} minutes; "
                "state the period_minutes of these curves"
            )
            raise mismatch("period_minutes", message)
    shown = day_periods(labels | have)[0].minutes
    if shown and group.minutes and shown < group.minutes and labels & have and labels - have:
        return shown
    return None


def _with_units(editor: Editor, group: Group, upload: GroupUpload, minutes: int | None) -> Group:
    """The group with the upload's units and length, or else the refusal of those."""
    heading = replace(upload.heading, period_minutes=minutes)
    if minutes and group.minutes and minutes != group.minutes:
        latest = groups.latest_day(editor.connection, group.members)
        if not (minutes < group.minutes and latest and min(upload.days, default=latest) > latest):
            message = (
                f"these periods last {minutes} minutes, but the group's {group.minutes}; an upload "
                "may shorten them only on days after all stored curves"
            )
            raise mismatch("period_minutes", message)
        group = change_length(editor, group, minutes)
    rules = group.row.description
    if _restates_hours(editor, group, heading.quantity_unit):
        rules = replace(rules, quantity_unit=heading.quantity_unit)
    changes = with_labels(rules, heading, "group").differences(group.row.description)
    return editor.set_rules(group, changes)


def _restates_hours(editor: Editor, group: Group, unit: str) -> bool:
    """Whether the first shorter periods bring MW for the hours' MWh, or the reverse.

    Only for an hour are the two the same number, so that its history needs no conversion.
    """
    return (
        energy_and_power(group.row.description.quantity_unit, unit)
        and min(group.earlier, default=None) == HOUR
        and groups.latest_day(editor.connection, group.periods.values()) is None
    )


def _with_time_zone(editor: Editor, group: Group, upload: GroupUpload) -> Group:
    """Another zone than the group's will do while their clocks agree, as Berlin's and Paris's."""
    theirs = calendars.time_zone(upload.time_zone)
    ours = calendars.time_zone(group.row.description.time_zone)
    if theirs is None:
        return group
    if ours is None:
        return editor.set_rules(group, {"time_zone": upload.time_zone})
    for day in upload.days:
        if ours.utcoffset(noon := datetime.combine(day, time(12))) != theirs.utcoffset(noon):
            message = (
                f"these periods follow the clock of {theirs}, which on {day} differs from that of "
                f"the group's {ours}; label them by that zone, or update the group"
            )
            raise PreconditionError("TIME_ZONE_MISMATCH", message, field="time_zone", date=day)
    return group
