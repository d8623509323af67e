"""GroupService."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from google.protobuf.empty_pb2 import Empty

from moran.v1 import group_pb2 as pb
from moran_service.api.messages import fields, names
from moran_service.api.messages import rules as rule_messages
from moran_service.api.messages.markets import closed_dates, fit_name, side_fields, upload_message
from moran_service.api.messages.paging import Page
from moran_service.api.messages.suspects import suspect_fields
from moran_service.api.transport.call import Call
from moran_service.api.transport.upload_stream import UploadReader
from moran_service.errors import invalid
from moran_service.store.markets import GROUP_PREFIX, Description, resource_name
from moran_service.usecases.data.group_uploads import GroupUploads
from moran_service.usecases.data.groups import GroupOverview, Groups, PeriodOverview


@dataclass(frozen=True)
class GroupService:
    groups: Groups
    uploads: GroupUploads
    reader: UploadReader

    def CreateGroup(self, request: pb.CreateGroupRequest, call: Call) -> pb.Group:
        name = GROUP_PREFIX + names.market_id(request.group_id, "group_id")
        description = Description(**rule_messages.described(request.group))
        self.groups.limits.require("max_periods", len(request.periods), "periods")
        by_label = _markets_by_label(request.periods)
        return _group_message(self.groups.create(name, description, by_label, call.granted))

    def GetGroup(self, request: pb.GetGroupRequest, call: Call) -> pb.Group:
        return _group_message(self.groups.get(call.group(request.name)))

    def ListGroups(self, request: pb.ListGroupsRequest, call: Call) -> pb.ListGroupsResponse:
        page = Page(request, "groups", 10)
        found = self.groups.page(call.visible, page.cursor(str), page.size + 1)
        items, token = page.split(found, lambda group: group.name)
        return pb.ListGroupsResponse(groups=map(_group_message, items), next_page_token=token)

    def UpdateGroup(self, request: pb.UpdateGroupRequest, call: Call) -> pb.Group:
        name = call.group(request.group.name, "group.name")
        changes = rule_messages.changes(request.group, request.update_mask)
        return _group_message(self.groups.update(name, changes, call.granted))

    def DeleteGroup(self, request: pb.DeleteGroupRequest, call: Call) -> Empty:
        self.groups.delete(
            call.group(request.name), call.granted, with_markets=request.delete_markets
        )
        return Empty()

    def UploadGroupCurves(
        self, messages: Iterator[pb.UploadGroupCurvesRequest], call: Call
    ) -> pb.UploadGroupCurvesResponse:
        with self.reader.read_group(messages, call) as upload:
            stored = self.uploads.store(upload, call.granted, call.work)
        extents = [one for period in stored.periods for one in period.market.extents.values()]
        return pb.UploadGroupCurvesResponse(
            group=_group_message(stored.group),
            periods=map(upload_message, stored.periods),
            closed_dates=closed_dates(stored.group.description, extents),
            **suspect_fields(stored.suspects),
        )


def _markets_by_label(periods: Sequence[pb.GroupPeriod]) -> dict[str, str]:
    by_label: dict[str, str] = {}
    for row, period in enumerate(periods):
        label = names.label(period.label, f"periods[{row}].label", row=row)
        if label in by_label:
            raise invalid(f"periods[{row}].label", f"repeats {label}; give each its own", row=row)
        by_label[label] = names.market(period.market, f"periods[{row}].market")
    return by_label


def _group_message(group: GroupOverview) -> pb.Group:
    return pb.Group(
        name=group.name,
        **rule_messages.rule_fields(group.description, pb.Group),
        periods=map(_period_message, group.periods),
        earlier_periods=map(_period_message, group.earlier_periods),
        last_date=group.last_date.isoformat() if group.last_date else "",
        covariates=group.covariates,
        data_version=group.data_version,
        serving_fit=fit_name(group.name, group.serving_fit),
        create_time=fields.timestamp(group.created_at),
        published_day_count=group.published_days,
        depth_day_count=group.depth_days,
        split_day_count=group.split_days,
    )


def _period_message(one: PeriodOverview) -> pb.GroupPeriod:
    return pb.GroupPeriod(
        market=resource_name(one.market),
        **fields.period_fields(one.period),
        **side_fields(one.extents),
    )
