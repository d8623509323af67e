"""What a servicer knows of its caller. It stands in the place of gRPC's context."""

import threading
from dataclasses import dataclass

import grpc

from moran_service.api import names
from moran_service.api.access import Grant
from moran_service.errors import AbandonedError, UnavailableError
from moran_service.store.jobs import JobName, Kind


@dataclass(slots=True)
class Call:
    context: grpc.ServicerContext
    grant: Grant
    draining: threading.Event

    def market(self, name: str, field: str = "market") -> str:
        """The id of a market that the caller may reach."""
        return self.grant.require_market(names.market(name, field))

    def job(self, name: str, kind: Kind, field: str = "name") -> JobName:
        """A job that the caller may reach."""
        job = names.job(name, kind, field)
        self.grant.require_market(job.market)
        return job

    def checkpoint(self) -> None:
        """Stop work that the caller has cancelled, or whose deadline has passed."""
        if not self.context.is_active():
            raise AbandonedError

    def stream_checkpoint(self) -> None:
        """The same for a call with no end of its own, which must not hold up a shutdown."""
        self.checkpoint()
        if self.draining.is_set():
            raise UnavailableError("SHUTTING_DOWN", "the server is stopping; call again")
