"""Notices, as messages."""

from collections.abc import Iterable, Sequence
from typing import Any

from moran.v1 import notice_pb2 as pb
from moran_engine.notices import Notice


def notice_fields(notices: Sequence[Notice]) -> dict[str, Any]:
    """For a message that has both `notices` and their texts as `warnings`."""
    return {"notices": notice_messages(notices), "warnings": [one.text for one in notices]}


def notice_messages(notices: Iterable[Notice]) -> list[pb.Notice]:
    return [
        pb.Notice(
            code=one.code.value,
            message=one.text,
            periods=one.periods,
            dates=[day.isoformat() for day in one.dates],
            column=one.column,
        )
        for one in notices
    ]
