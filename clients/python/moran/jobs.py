"""What all jobs share, and fits: queued on the server, and waited for here."""

import datetime
import itertools
import math
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from moran import plots
from moran._notices.issuing import warn
from moran._notices.notice import Notice, fill_notices, read_notices
from moran._rpc import methods, wire
from moran._rpc.calls import Handle, Mode, call, update
from moran._rpc.transport import Transport, is_transient, pause_before
from moran._types import FilePath, Side
from moran.display import html_tables
from moran.display.progress import progress_bar
from moran.display.tables import Table, Tabular, columns_of_records
from moran.errors import (
    DeadlineError,
    FailedPreconditionError,
    JobCancelledError,
    JobFailedError,
    LimitError,
    MoranError,
)
from moran.results.posteriors import (
    Hyperparameter,
    Posterior,
    read_hyperparameter,
    read_hyperparameter_samples,
    read_posterior,
    read_samples,
)
from moran.settings import FitSettings, read_settings
from moran.v1 import auction_pb2, fit_pb2, job_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure

JobState = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class Job(Handle[Mode], Tabular):
    """A job as last seen. `wait`, `refresh` and `cancel` bring it up to date and return it.

    Attributes:
        message: The job as protobuf, with its times, attempts and data version.
    """

    message: Any
    _kind: ClassVar[str]

    def __init__(self, transport: Transport, message: Any) -> None:
        super().__init__(transport)
        self._keep(message)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}: {self.state}>"

    def _repr_html_(self) -> str:
        notes = [f"{self.name}: {self.state}", self.error or "", *self._verdicts()]
        return html_tables.of_columns(self.to_dict(), notes, self.warnings)

    def _keep(self, message: Any) -> None:
        fill_notices(message.status)
        self.message = message

    def _verdicts(self) -> list[str]:
        return []

    @property
    def name(self) -> str:
        """The job's full name, by which any client can find it again."""
        return str(self.message.name)

    @property
    def state(self) -> JobState:
        """Where it stands."""
        state: JobState = wire.from_enum(job_pb2.JobState, self.message.status.state)
        return state

    @property
    def done(self) -> bool:
        """Whether it has succeeded, failed or been cancelled."""
        return self.state in ("succeeded", "failed", "cancelled")

    @property
    def progress(self) -> float:
        """An estimate of the share done, from 0 to 1."""
        return float(self.message.status.progress)

    @property
    def error(self) -> str | None:
        """Why it failed."""
        return self.message.status.error or None

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Reasons to trust its result less. `wait` issues each as a `MoranWarning`."""
        return read_notices(self.message.status.notices)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The messages of `notices`."""
        return tuple(self.message.status.warnings)

    @update
    async def refresh(self) -> Self:
        """Ask the server where the job stands."""
        self._keep(await self._ask("Get"))
        return self

    @update
    async def cancel(self) -> Self:
        """Stop the job, unless it has ended."""
        self._keep(await self._ask("Cancel"))
        return self

    @call
    async def delete(self) -> None:
        """Delete a job that has ended, with its result."""
        await self._ask("Delete")

    @update
    async def wait(
        self, *, progress: bool = False, timeout: float | None = None, patience: float = 300.0
    ) -> Self:
        """Wait until the job succeeds, through restarts of the server.

        Args:
            progress: Draw a bar on standard error.
            timeout: The most seconds to wait. The job goes on afterwards.
            patience: The most seconds that the server may be away at a stretch.

        Raises:
            JobFailedError, JobCancelledError: It ended otherwise.
            DeadlineError, UnavailableError: The timeout or the patience ran out.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        away_since: float | None = None
        with progress_bar(self._kind, progress) as show:

            def receive(message: Any) -> None:
                nonlocal away_since
                self._keep(message)
                away_since = None
                show(self.progress, self.state)

            receive(self.message)
            for retry in itertools.count():
                error = None if self.done else await self._follow(receive, deadline)
                now = time.monotonic()
                if self.done:
                    break
                if now >= deadline:
                    raise DeadlineError(f"{self.name} is still {self.state} after {timeout:g} s")
                if error:
                    away_since = away_since or now
                    if now - away_since >= patience:
                        raise error
                    show(self.progress, "waiting for the server")
                await self._transport.sleep(min(pause_before(retry), deadline - now))
        warn(self.notices)
        if self.state == "failed":
            raise JobFailedError(f"{self.name} failed: {self.error}")
        if self.state == "cancelled":
            raise JobCancelledError(f"{self.name} was cancelled")
        return self

    async def _follow(self, receive: Callable[[Any], None], deadline: float) -> MoranError | None:
        """Watch for as long as the stream lasts. Returns the error if the server is away."""
        request = methods.request_for("Watch", self.message)
        timeout = max(deadline - time.monotonic(), 0) if math.isfinite(deadline) else None
        try:
            try:
                await self._transport.watch(request, receive, timeout)
            except LimitError:  # a busy server sheds streams first
                receive(await self._ask("Get"))
        except MoranError as error:
            if is_transient(error):
                return error
            if not isinstance(error, DeadlineError):
                raise
        return None

    async def _ask(self, verb: str) -> Any:
        return await self._transport.call(methods.request_for(verb, self.message))

    async def _require_result(self) -> None:
        if not self.done:
            self._keep(await self._ask("Get"))
        if self.state != "succeeded":
            raise FailedPreconditionError(f"{self.name} has no result: it is {self.state}")


class FitJob(Job[Mode]):
    """One fit. As a table, it has a row for each side and parameter."""

    message: fit_pb2.FitJob
    _kind = "fit"

    @property
    def settings(self) -> FitSettings:
        """The settings in effect."""
        return read_settings(self.message.settings)

    @property
    def last_date(self) -> datetime.date | None:
        """The last day of the data that it saw, once it has succeeded."""
        return wire.day(self.message.last_date) if self.message.last_date else None

    @property
    def posteriors(self) -> Mapping[Side, Posterior]:
        """Summaries and diagnostics by side, once it has succeeded."""
        return {part.side: part for part in map(read_posterior, self.message.posteriors)}

    @property
    def hyperparameters(self) -> Mapping[str, Hyperparameter]:
        """What it learnt of the market as a whole, by name, once it has succeeded.

        Empty for the paper's model, and for a fit stored by version 0.1.0.
        """
        return {one.parameter: read_hyperparameter(one) for one in self.message.hyperparameters}

    def to_dict(self) -> dict[str, list[Any]]:
        return columns_of_records(
            [
                {"side": side, "parameter": name} | vars(summary) | {"prior": str(summary.prior)}
                for side, posterior in self.posteriors.items()
                for name, summary in posterior.parameters.items()
            ]
        )

    @call
    async def samples(self, side: Side) -> Table:
        """One side's equally weighted posterior samples, a column for each parameter."""
        return await self._samples(side)

    @call
    async def hyperparameter_samples(self) -> Table:
        """The equally weighted posterior samples behind `hyperparameters`, a column for each."""
        return await self._hyperparameter_samples()

    @call
    async def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw each parameter's prior against its posterior, and the hyperparameters."""
        await self._require_result()
        sides = [(part, await self._samples(side)) for side, part in self.posteriors.items()]
        learnt = await self._hyperparameter_samples() if self.hyperparameters else None
        return await self._transport.compute(
            lambda: plots.posteriors(self.name, sides, learnt, self.warnings, path)
        )

    async def _hyperparameter_samples(self) -> Table:
        request = fit_pb2.ListHyperparameterSamplesRequest(fit=self.name)
        return read_hyperparameter_samples(await self._transport.pages(request))

    async def _samples(self, side: Side) -> Table:
        request = wire.build(
            fit_pb2.ListPosteriorSamplesRequest,
            fit=self.name,
            side=wire.to_enum(auction_pb2.Side, side, "side"),
        )
        return read_samples(await self._transport.pages(request))
