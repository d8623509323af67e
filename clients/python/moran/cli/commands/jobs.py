"""Fits and backtests: queue them, wait for them, look at them, end them."""

import datetime
from pathlib import Path
from typing import Any, Literal, get_args

import click

import moran
from moran._notices.issuing import warn
from moran._rpc import wire
from moran.cli import names, notices
from moran.cli.commands.listing import ListByDefault
from moran.cli.options import flags
from moran.cli.options.books import order_files
from moran.cli.options.connection import connected
from moran.cli.options.fit import fit_options
from moran.cli.options.plans import plan_options
from moran.cli.output import (
    Output,
    note,
    on_terminal,
    output_options,
    saved,
    say,
    write_csv,
)
from moran.cli.views import backtest_views, job_views
from moran.cli.views.job_views import Job

_job = click.argument("name", metavar="JOB")
_backtest_files = flags.together(
    flags.new_csv("--forecasts", "Write each price forecast's percentiles as CSV."),
    flags.scenarios,
    flags.new_csv("--plans", "Write each day's plan as CSV."),
    flags.new_csv("--profits", "Write each day's profits as CSV."),
)


@click.command()
@flags.market_or_group
@click.option("--as-of", help="Fit to the curves up to this day only.", **flags.DATE)
@flags.plot("priors against posteriors")
@fit_options
@notices.fail_on
@output_options()
@connected
def fit(
    client: moran.Client,
    output: Output,
    name: str,
    settings: moran.FitSettings,
    no_wait: bool,
    plot: Path | None,
    **request: Any,
) -> None:
    """Fit the model to a market or a group. New curves need no refit."""
    _refuse_without_wait(no_wait, plot)
    job = names.market_or_group(client, name).fit(**request, **settings)
    if no_wait:
        _queued(job, output)
    else:
        _report(client, output, _wait(job), plot)


@click.command()
@flags.market_or_group
@click.option("--from", "first", required=True, help="The first target day.", **flags.DATE)
@click.option("--to", "last", required=True, help="The last target day.", **flags.DATE)
@click.option(
    "--horizons",
    default="1,3,8",
    help="Days ahead.  [default: 1,3,8, or with a plan 1]",
    **flags.HORIZONS,
)
@_backtest_files
@click.option("--keep-scenarios", is_flag=True, help="Keep them for `moran jobs wait --scenarios`.")
@flags.plot("errors and calibration, or a plan's profit,")
@click.option("--refit-days", type=int, help="Days between refits.  [default: 28]")
@click.option("--draws", type=int, help="Predictive draws.  [default: 1000]")
@click.option("--band-level", type=float, help="Level of the scored bands.  [default: 0.95]")
@plan_options(or_orders=True)
@order_files()
@fit_options
@notices.fail_on
@output_options()
@connected
def backtest(
    client: moran.Client,
    output: Output,
    name: str,
    first: datetime.date,
    last: datetime.date,
    settings: moran.FitSettings,
    no_wait: bool,
    scenarios: Path | None,
    keep_scenarios: bool,
    **request: Any,
) -> None:
    """Replay the past of a market or a group beside simple rivals; with a plan, in money."""
    files = {key: request.pop(key) for key in ("plot", "forecasts", "plans", "profits")}
    if (files["plans"] or files["profits"]) and not request["plan"]:
        raise click.UsageError("--plans and --profits need --storage, --buy TOTAL or --sell TOTAL")
    source = click.get_current_context().get_parameter_source("horizons")
    if source == click.core.ParameterSource.DEFAULT:
        del request["horizons"]
    if no_wait and scenarios:
        raise click.UsageError(
            f"--no-wait cannot write {scenarios}; give --keep-scenarios, and later "
            "`moran jobs wait JOB --scenarios`"
        )
    _refuse_without_wait(no_wait, next(filter(None, files.values()), None))
    handle = names.market_or_group(client, name)
    if isinstance(handle, moran.Group):
        if request.pop("buy") + request.pop("sell"):
            raise click.UsageError(
                f"--buy and --sell take a market for QUANTITY@PRICE, and {name} is a group"
            )
        request["keep_scenarios"] = keep_scenarios or bool(scenarios)
    elif keep_scenarios or scenarios:
        handle.info()  # a name that is nothing has its own error
        raise click.UsageError(f"only a group has scenarios, and {name} is a market")
    job = handle.backtest(first, last, **request, **settings)
    if no_wait:
        _queued(job, output)
    else:
        _report(client, output, _wait(job), scenarios=scenarios, **files)


@click.command()
@flags.market_or_group
@click.option("--fit", "job_name", metavar="JOB", help="Use this fit, not the serving one.")
@click.option(
    "--samples",
    "part",
    type=click.Choice(["demand", "supply", "hyperparameters"]),
    help="Print the samples of a side, or of the hyperparameters.",
)
@flags.plot("priors against posteriors")
@notices.fail_on
@output_options()
@connected
def posterior(
    client: moran.Client,
    output: Output,
    name: str,
    job_name: str | None,
    part: Literal["demand", "supply", "hyperparameters"] | None,
    plot: Path | None,
) -> None:
    """Show what the serving fit learnt, or export its samples."""
    handle = names.market_or_group(client, name)
    job_name = job_name or handle.info().serving_fit
    if job_name is None:
        raise moran.FailedPreconditionError(f"{name} has no fit; run `moran fit {name}`")
    job = client.fit_job(job_name)
    if wire.owner(job.name) != handle.name:
        raise click.UsageError(f"--fit {job_name} is not a fit of {name}")
    if part is None:
        _report(client, output, job, plot)
        return
    warn(job.notices)
    samples = job.hyperparameter_samples() if part == "hyperparameters" else job.samples(part)
    output.answer(samples.message, samples, lambda: write_csv(samples))
    _draw(job, plot)


@click.group(cls=ListByDefault)
def jobs() -> None:
    """List, show, wait for, cancel or delete fits and backtests."""


@jobs.command("list")
@click.argument("name", required=False)
@click.option(
    "--state", type=click.Choice(get_args(moran.JobState)), help="Only jobs in this state."
)
@output_options()
@connected
def list_jobs(
    client: moran.Client, output: Output, name: str | None, state: moran.JobState | None
) -> None:
    """List the jobs of one market or group, or of all, newest first."""
    owners = (
        ["markets/-", "groups/-"] if name is None else [names.market_or_group(client, name).name]
    )
    fits = [job for owner in owners for job in client.fit_jobs(owner, state=state)]
    backtests = [job for owner in owners for job in client.backtest_jobs(owner, state=state)]
    found: list[Job] = [*fits, *backtests]
    found.sort(key=job_views.created, reverse=True)
    message = {"fitJobs": [j.message for j in fits], "backtestJobs": [j.message for j in backtests]}
    output.answer(message, job_views.job_rows(found), lambda: job_views.show_jobs(found))


@jobs.command()
@_job
@flags.plot("its result")
@_backtest_files
@notices.fail_on
@output_options()
@connected
def show(client: moran.Client, output: Output, name: str, **files: Path | None) -> None:
    """Show where a job stands, and its result."""
    _report(client, output, _find(client, name), **files)


@jobs.command()
@_job
@flags.plot("its result")
@_backtest_files
@notices.fail_on
@output_options()
@connected
def wait(client: moran.Client, output: Output, name: str, **files: Path | None) -> None:
    """Wait until a job ends, and show its result."""
    _report(client, output, _wait(_find(client, name)), **files)


@jobs.command()
@_job
@output_options(csv=False)
@connected
def cancel(client: moran.Client, output: Output, name: str) -> None:
    """Stop a queued or running job."""
    job = _find(client, name).cancel()
    output.answer(job.message, None, lambda: job_views.show_state(job))


@jobs.command()
@_job
@flags.yes
@output_options(csv=False)
@connected
def delete(client: moran.Client, output: Output, name: str, yes: bool) -> None:
    """Delete a job that has ended, with its result."""
    job = _find(client, name)
    flags.confirm(yes, f"Delete {name}?")
    job.delete()
    output.answer({}, None, lambda: say(f"Deleted {name}."))


def _find(client: moran.Client, name: str) -> Job:
    return client.backtest_job(name) if "/backtestJobs/" in name else client.fit_job(name)


def _refuse_without_wait(no_wait: bool, file: Path | None) -> None:
    if no_wait and file:
        raise click.UsageError(f"--no-wait cannot write {file}; `moran jobs wait` can, later")
    if no_wait and notices.fails_on_some():
        raise click.UsageError("--no-wait sees no warnings; give --fail-on to `moran jobs wait`")


def _queued(job: Job, output: Output) -> None:
    output.answer(job.message, job_views.job_rows([job]), lambda: say(job.name))


def _wait(job: Job) -> Job:
    try:
        job.wait(progress=on_terminal())
    except (KeyboardInterrupt, moran.UnavailableError):
        note(f"The job goes on: `moran jobs wait` or `moran jobs cancel` {job.name}")
        raise
    return job


def _report(
    client: moran.Client,
    output: Output,
    job: Job,
    plot: Path | None,
    forecasts: Path | None = None,
    scenarios: Path | None = None,
    plans: Path | None = None,
    profits: Path | None = None,
) -> None:
    warn(job.notices)
    if isinstance(job, moran.FitJob):
        if forecasts or scenarios or plans or profits:
            raise click.UsageError(
                "only a backtest has --forecasts and --scenarios, --plans and --profits"
            )
        output.answer(job.message, job, lambda: job_views.show_fit(job))
    else:
        name = wire.owner(job.name)
        owner = client.group(name) if wire.is_group(name) else client.market(name)
        for path, rows in ((forecasts, job.forecasts), (plans, job.plans), (profits, job.profits)):
            if path:
                rows().to_csv(path)
                saved(path)
        if scenarios:
            job.scenarios().save(scenarios)
            saved(scenarios)
        output.answer(job.message, job, lambda: backtest_views.show_backtest(job, owner.info()))
    _draw(job, plot)


def _draw(job: Job, plot: Path | None) -> None:
    if plot:
        (job.plot_profits if isinstance(job, moran.BacktestJob) and job.plan else job.plot)(plot)
        saved(plot)


COMMANDS = (fit, posterior, backtest, jobs)
