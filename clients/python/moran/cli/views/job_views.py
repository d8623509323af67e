"""Fits and backtests as readable tables."""

import datetime
from collections.abc import Sequence

import moran
from moran import notation
from moran.cli.output import say, table
from moran.cli.views.price_views import number_cell

Job = moran.FitJob | moran.BacktestJob

_SIGNIFICANCE = 0.05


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


def show_backtest(job: moran.BacktestJob, market: moran.MarketInfo) -> None:
    show_state(job)
    if job.state != "succeeded":
        return
    settings = job.message.settings
    say(
        f"Targets {settings.first_target} to {settings.last_target}, "
        f"refitted every {notation.count(settings.refit_days, 'day')}"
    )
    if job.bids:
        say(f"With {notation.orders(job.bids, market.quantity_unit)} in every auction")
    for report in job.reports.values():
        say()
        say(f"Horizon {report.horizon}, {notation.count(report.target_count, 'target')}")
        _show_errors(report, market)
        say()
        _show_cover(report, market)
    say()
    say("In brackets: the model's error against the rival's; * where p < 0.05 (Diebold-Mariano).")
    say("A band holds the curve at one price; whole, at all prices at once.")
    say()
    # Last, so that it is what stays on the screen.
    for report in job.reports.values():
        say(f"Horizon {report.horizon}: {report.verdict}")


def _show_errors(report: moran.HorizonReport, market: moran.MarketInfo) -> None:
    model = report.scores["model"]
    price_places = notation.price_decimals(s.price_mae for s in report.scores.values())
    curve_places = notation.decimals(s.curve_error for s in report.scores.values())

    def cells(
        scores: moran.Scores, name: str, test: moran.DieboldMariano | None
    ) -> tuple[str, str]:
        own, error = getattr(model, name), getattr(scores, name)
        shown = number_cell(error, curve_places if name == "curve_error" else price_places)
        if scores is model or own is None or not error:
            return shown, ""
        mark = "*" if test and test.p_value < _SIGNIFICANCE else " "
        return shown, f"({own / error - 1:+z.0%}){mark}"

    unit = market.price_unit
    headings = ["Forecaster", f"Price MAE\n{unit}", "", f"CRPS\n{unit}", "", f"RMSE\n{unit}"]
    rows = [
        (
            name,
            *cells(scores, "price_mae", scores.mae_test),
            *cells(scores, "price_crps", scores.crps_test),
            number_cell(scores.price_rmse, price_places),
            *cells(scores, "curve_error", scores.curve_test),
        )
        for name, scores in report.scores.items()
    ]
    table([*headings, f"Curve error\n{market.quantity_unit}", ""], rows)


def _show_cover(report: moran.HorizonReport, market: moran.MarketInfo) -> None:
    def parts(scores: moran.Scores) -> dict[str, moran.Cover]:
        named = {
            f"{notation.level(part.level)} price\n{market.price_unit}": part
            for part in scores.price_intervals
        }
        for kind, band in (("band", scores.pointwise_band), ("whole", scores.simultaneous_band)):
            if band:
                named[f"{notation.level(band.level)} {kind}\n{market.quantity_unit}"] = band
        return named

    def cell(part: moran.Cover | None) -> str:
        if part is None:
            return "-"
        return f"{part.cover:.0%} ({number_cell(part.width, notation.decimals([part.width], 2))})"

    by_name = {name: parts(scores) for name, scores in report.scores.items() if parts(scores)}
    headings = list(dict.fromkeys(heading for found in by_name.values() for heading in found))
    rows = [(name, *(cell(found.get(h)) for h in headings)) for name, found in by_name.items()]
    table(("Cover (width)", *headings), rows)
