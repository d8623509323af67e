"""Storing the curves of many periods: all of them or none, and once however often it is retried."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from moran_engine.auction import Curve, day_periods
from moran_service import calendars
from moran_service.store import groups, serving
from moran_service.store.curves import CurveMetadata, Key
from moran_service.store.groups import Group, Periods
from moran_service.store.markets import Description
from moran_service.usecases import Checkpoint
from moran_service.usecases.groups import GroupOverview, overview
from moran_service.usecases.markets import add, overview_with
from moran_service.usecases.periods import Editor, agreed_rules, naming
from moran_service.usecases.uploads import (
    Upload,
    UploadResult,
    Uploads,
    curve_metadata,
    digest,
    once,
    with_labels,
)


@dataclass(frozen=True)
class GroupUpload:
    heading: Upload  # without curves; its market is the group
    periods: Mapping[str, Sequence[tuple[date, Curve]]]
    time_zone: str = ""

    def of(self, label: str) -> Upload:
        return replace(self.heading, curves=self.periods[label])


@dataclass(frozen=True)
class GroupUploadResult:
    group: GroupOverview
    periods: tuple[UploadResult, ...]


@dataclass(frozen=True)
class GroupUploads:
    uploads: Uploads

    def store(
        self, upload: GroupUpload, granted: frozenset[str] | None, checkpoint: Checkpoint
    ) -> GroupUploadResult:
        calendars.time_zone(upload.time_zone)
        heading, incoming, asked = upload.heading, {}, hashlib.sha256(upload.time_zone.encode())
        for period in day_periods(upload.periods):
            with naming(period.label):
                incoming[period.label] = curve_metadata(upload.of(period.label))
            asked.update(period.label.encode() + digest(heading, incoming[period.label]))
        with self.uploads.database.write() as connection:
            editor = Editor(connection, self.uploads.limits, granted)
            is_new = add(connection, heading.market, Description(), editor.limits)
            group = groups.get(connection, heading.market, lock=True)
            if not is_new:
                editor.require_reach(group)

            def work() -> GroupUploadResult:
                return self._apply(editor, group, upload, incoming, checkpoint)

            return once(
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
        connection = editor.connection
        periods = _earlier_periods(group, upload)
        current = periods is None
        if periods is None:
            group = _with_periods_of(editor, group, upload)
            periods = group.periods
        by_label, stored = {period.label: market for period, market in periods.items()}, []
        for label, metadata in incoming.items():
            checkpoint()
            with naming(label):
                stored.append(
                    self.uploads.apply(connection, by_label[label], upload.of(label), metadata)
                )
        group = editor.reload(group)
        editor.require_reach(group)
        shared = serving.of_group(connection, group) if current else None
        results = (
            UploadResult(
                market=overview_with(
                    connection, market, serving.beside(connection, market, shared)
                ),
                **counts,
            )
            for market, counts in stored
        )
        return GroupUploadResult(overview(connection, group), tuple(results))


def _earlier_periods(group: Group, upload: GroupUpload) -> Periods | None:
    """The longer periods that the group had before, if these are their curves."""
    for periods in group.earlier:
        labels = {period.label for period in periods}
        if next(iter(periods)).minutes == upload.heading.period_minutes and labels.issuperset(
            upload.periods
        ):
            return periods
    return None


def _with_periods_of(editor: Editor, group: Group, upload: GroupUpload) -> Group:
    """The group with the upload's period length, units and time zone, and all of its periods."""
    heading, connection, was_empty = upload.heading, editor.connection, not group.periods
    first = min((day for curves in upload.periods.values() for day, _ in curves), default=date.min)
    shorter = (heading.period_minutes or 0) in range(1, group.minutes or 0)
    if shorter and first > (groups.latest_day(connection, list(group.members)) or date.max):
        group = editor.change_rules(group, {"period_minutes": heading.period_minutes})
    rules = group.row.description
    if heading.period_minutes:  # to be held against the length that the periods' number shows
        rules = replace(rules, period_minutes=group.minutes)
    # Exchanges that shorten their periods often turn from energy to power.
    renamed = heading.quantity_unit.removesuffix("h") == rules.quantity_unit.removesuffix("h")
    if renamed and group.earlier and not groups.latest_day(connection, group.periods.values()):
        rules = replace(rules, quantity_unit=heading.quantity_unit)
    rules = replace(with_labels(rules, heading), time_zone=rules.time_zone or upload.time_zone)
    known = vars(group.row.description)
    group = editor.change_rules(
        group, {name: value for name, value in vars(rules).items() if value != known[name]}
    )
    have = {period.label for period in group.periods}
    joined = [
        editor.new_period(group, period.label)
        for period in day_periods(upload.periods.keys() - have)
    ]
    group = editor.reload(group)
    return editor.change_rules(group, agreed_rules(joined)) if was_empty else group
