"""What a servicer knows of its caller. It stands in the place of gRPC's context."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from moran_service.api.messages import names
from moran_service.api.transport.access import Grant
from moran_service.errors import UnavailableError, not_covered
from moran_service.store.jobs import JobName, Kind
from moran_service.usecases.capacity.shares import Work
from moran_service.usecases.data.grants import Granted


@dataclass(slots=True)
class Call:
    work: Work  # calling it stops what the caller no longer wants, and lets others have their turn
    grant: Grant
    draining: threading.Event
    reach: Callable[[frozenset[str]], frozenset[str]]  # all that a token's names cover

    @property
    def granted(self) -> Granted:
        return Granted(self.grant.markets)

    @property
    def visible(self) -> frozenset[str] | None:
        """The markets and groups that the caller may reach; None for all."""
        return None if self.grant.markets is None else self.reach(self.grant.markets)

    def require(self, name: str) -> str:
        granted = self.grant.markets
        if granted is not None and name not in granted and name not in self.reach(granted):
            raise not_covered(name)
        return name

    def market(self, name: str, field: str = "market") -> str:
        """The id of a market that the caller may reach."""
        return self.require(names.market(name, field))

    def group(self, name: str, field: str = "name") -> str:
        return self.require(names.group(name, field))

    def market_or_group(self, name: str, field: str = "market") -> str:
        return self.require(names.market_or_group(name, field))

    def job(self, name: str, kind: Kind, field: str = "name") -> JobName:
        """A job that the caller may reach."""
        job = names.job(name, kind, field)
        self.require(job.market)
        return job

    def stream_checkpoint(self) -> None:
        """For a call with no end of its own, which must not hold up a shutdown."""
        self.work()
        if self.draining.is_set():
            raise UnavailableError("SHUTTING_DOWN", "the server is stopping; call again")
