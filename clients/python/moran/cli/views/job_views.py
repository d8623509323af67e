"""Fits and backtests as readable tables."""

import datetime
from collections.abc import Sequence

import moran
from moran.cli.output import say, table
from moran.cli.views.price_views import number_cell
from moran.display import notation
from moran.results.posteriors import HYPERPARAMETER_MEANINGS

Job = moran.FitJob | moran.BacktestJob


def job_rows(jobs: Sequence[Job]) -> moran.Table:
    return moran.Table(
        ("name", "state", "progress", "create_time", "seconds", "error"),
        [
            (job.name, job.state, job.progress, created(job).isoformat(), _seconds(job), job.error)
            for job in jobs
        ],
    )


def show_jobs(jobs: Sequence[Job]) -> None:
    if not jobs:
        say("No jobs.")
        return
    rows = [
        (
            job.name,
            job.state,
            f"{created(job):%Y-%m-%d %H:%M:%S}",
            f"{job.progress:.0%}",
            number_cell(_seconds(job), 1),
        )
        for job in jobs
    ]
    table(("Job", "State", "Queued (UTC)", "Done", "Seconds"), rows, text=3)


def show_state(job: Job) -> None:
    took = f" in {_seconds(job):,.1f} s" if job.state == "succeeded" else ""
    share = f", {job.progress:.0%} done" if job.state == "running" else ""
    say(f"{job.name}: {job.state}{took}{share}{f': {job.error}' if job.error else ''}")


def created(job: Job) -> datetime.datetime:
    return job.message.status.create_time.ToDatetime(datetime.UTC)


def _seconds(job: Job) -> float | None:
    status = job.message.status
    if not (status.HasField("start_time") and status.HasField("end_time")):
        return None
    return (status.end_time.ToMilliseconds() - status.start_time.ToMilliseconds()) / 1000


def show_fit(job: moran.FitJob) -> None:
    show_state(job)
    if job.state != "succeeded":
        return
    settings = job.settings
    say(
        f"{settings['model'].capitalize()} model, {settings['sampler'].upper()}, "
        f"seed {settings['seed']}, curves up to {job.last_date}"
    )
    say()
    rows = []
    for side, posterior in job.posteriors.items():
        for name, part in posterior.parameters.items():
            places = notation.decimals([part.upper], 3)
            values = (part.mean, part.standard_deviation, part.lower, part.upper)
            checks = (number_cell(part.effective_sample_size, 0), number_cell(part.r_hat, 3))
            rows.append((side, name, *(number_cell(value, places) for value in values), *checks))
    headings = ("Side", "Parameter", "Mean", "SD", "95% low", "95% high", "ESS", "R-hat")
    width = len(headings) - (settings["sampler"] != "mcmc")
    table(headings[:width], [row[:width] for row in rows], text=2)
    say()
    if job.hyperparameters:
        _show_hyperparameters(job)
        say()
    table(
        (
            "Side",
            "Particles",
            "Simulations",
            "Accepted",
            "Thresholds: jumps",
            "shape",
            "volatility",
            "Met",
        ),
        [
            (
                side,
                f"{part.particles:,}",
                f"{part.simulations:,}",
                notation.percent(part.acceptance),
                *(f"{getattr(part.thresholds, n):.3g}" for n in ("jumps", "shape", "volatility")),
                "yes" if part.thresholds_met else "no",
            )
            for side, part in job.posteriors.items()
        ],
    )
    for side, posterior in job.posteriors.items():
        if unmatched := ", ".join(posterior.unmatched_summaries):
            say(f"The model does not match {side} on: {unmatched}")


def _show_hyperparameters(job: moran.FitJob) -> None:
    rows = []
    for name, part in job.hyperparameters.items():
        values = (part.mean, part.standard_deviation, part.lower, part.upper)
        cells = (number_cell(value, 2 if part.upper <= 1 else 1) for value in values)
        rows.append((name, HYPERPARAMETER_MEANINGS.get(name, ""), *cells))
    table(("Hyperparameter", "Meaning", "Mean", "SD", "95% low", "95% high"), rows, text=2)
