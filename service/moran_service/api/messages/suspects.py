"""What looks wrong, as messages."""

from collections.abc import Iterable

from moran.v1 import suspect_pb2 as pb
from moran_engine.cleaning import Suspect
from moran_service.api.messages import enums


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
