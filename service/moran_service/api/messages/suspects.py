"""What looks wrong, as messages."""

from collections.abc import Iterable, Sequence
from typing import Any

from moran.v1 import suspect_pb2 as pb
from moran_engine.cleaning import Suspect, findings
from moran_engine.notices import Notice
from moran_service.api.messages import enums
from moran_service.api.messages.notices import notice_messages


def suspect_fields(found: Sequence[Suspect], others: Sequence[Notice] = ()) -> dict[str, Any]:
    """Those of the answer to a push."""
    return {
        "suspects": suspect_messages(found),
        "notices": notice_messages([*others, *findings.notices(found)]),
    }


def suspect_messages(found: Iterable[Suspect]) -> list[pb.Suspect]:
    return [
        pb.Suspect(
            date=suspect.date.isoformat(),
            cause=enums.number(pb.SuspectCause, suspect.cause),
            description=str(suspect),
            periods=suspect.periods,
        )
        for suspect in found
    ]
