"""Backtests as readable tables."""

from collections.abc import Mapping

import moran
from moran.cli.output import say, table
from moran.cli.views.job_views import show_state
from moran.cli.views.price_views import number_cell
from moran.cli.views.profit_views import show_profits
from moran.display import notation

Info = moran.MarketInfo | moran.GroupInfo

_SIGNIFICANCE = 0.05
_COVER_LEVEL = 0.9


def show_backtest(job: moran.BacktestJob, market: Info) -> None:
    show_state(job)
    if job.state != "succeeded":
        return
    settings = job.message.settings
    say(
        f"Targets {settings.first_target} to {settings.last_target}, "
        f"refitted every {notation.count(settings.refit_days, 'day')}"
    )
    if job.message.without_own_bids:
        say(notation.WITHOUT_OWN_BIDS)
    if job.settled_on:
        say(job.settled_on.description)
    if job.plan:
        show_profits(job)
        return
    if job.bids:
        say(f"With {notation.orders(job.bids, market.quantity_unit)} in every auction")
    for report in job.reports.values():
        say()
        targets = notation.count(report.target_count, "target")
        say(f"Horizon {report.horizon}, {targets}{', all periods together' * bool(report.periods)}")
        _show_errors(report, market)
        say()
        _show_cover(report, market)
        if isinstance(market, moran.GroupInfo):
            say()
            _show_day(report, market)
            say()
            _show_periods(report.periods, market)
    say()
    say("In brackets: the model's error against the rival's; * where p < 0.05 (Diebold-Mariano).")
    say("Without a *, the sample cannot tell the difference from chance, however large it is.")
    say("A band holds the curve at one price; whole, at all prices at once.")
    if isinstance(market, moran.GroupInfo):
        say("The day's spread is its dearest sixth of periods less its cheapest.")
        say("The variogram scores the differences between periods; lower is better.")
        say("Each period is tested alone, so up to one in twenty may get a * by chance.")
    say()
    # Last, so that it is what stays on the screen.
    for report in job.reports.values():
        say(f"Horizon {report.horizon}: {report.verdict}")


def _show_errors(report: moran.HorizonReport, market: Info) -> None:
    model = report.scores["model"]
    price_places = notation.price_decimals(s.price_mae for s in report.scores.values())
    curve_places = notation.decimals(s.curve_error for s in report.scores.values())

    def cells(
        scores: moran.Scores, name: str, test: moran.DieboldMariano | None
    ) -> tuple[str, str]:
        own = None if scores is model else getattr(model, name)
        places = curve_places if name == "curve_error" else price_places
        return _compared(getattr(scores, name), own, _p_value(test), places)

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


def _show_cover(report: moran.HorizonReport, market: Info) -> None:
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


def _show_day(report: moran.HorizonReport, group: Info) -> None:
    """The scores that only joint scenarios can have."""
    parts = (report.mean, report.spread)
    places = notation.price_decimals(s.price_crps for part in parts for s in part.values())
    own = report.variogram["model"].score
    rows = []
    for name, variogram in report.variogram.items():
        row = [name]
        for part in parts:
            scores, model = part[name], None if name == "model" else part["model"].price_crps
            row += _compared(scores.price_crps, model, _p_value(scores.crps_test), places)
            row.append(_cover(scores))
        model = None if name == "model" else own
        row += _compared(
            variogram.score, model, _p_value(variogram.test), notation.decimals([own], 3)
        )
        rows.append(row)
    unit, cover = group.price_unit, f"{notation.level(_COVER_LEVEL)}\ncover"
    mean, spread = (f"Day's {name}: CRPS\n{unit}" for name in ("mean", "spread"))
    table(("Forecaster", mean, "", cover, spread, "", cover, "Variogram", ""), rows)


def _show_periods(periods: Mapping[str, moran.HorizonReport], group: moran.GroupInfo) -> None:
    starts = {period.label: period.start for period in group.periods}
    places = notation.price_decimals(one.scores["model"].price_mae for one in periods.values())
    rows = []
    for label, report in periods.items():
        model = report.scores["model"]
        errors = (number_cell(error, places) for error in (model.price_mae, model.price_crps))
        period = label, notation.clock(starts.get(label)), f"{report.target_count:,}"
        rows.append((*period, *errors, _cover(model), *_best_rival(report, places)))
    mae, crps, its = (f"{name}\n{group.price_unit}" for name in ("MAE", "CRPS", "Its CRPS"))
    cover = f"{notation.level(_COVER_LEVEL)}\ncover"
    table(("Period", "Start", "Targets", mae, crps, cover, "Best rival", its, ""), rows, text=2)


def _best_rival(report: moran.HorizonReport, places: int) -> tuple[str, str, str]:
    if report.best_rival is None:
        return "-", "-", ""
    its, own = (report.scores[name].price_crps for name in (report.best_rival, "model"))
    return report.best_rival, *_compared(its, own, report.best_rival_p_value, places)


def _compared(
    error: float | None, model: float | None, p_value: float | None, places: int
) -> tuple[str, str]:
    """A forecaster's error, and the model's against it if that is given."""
    if model is None or not error:
        return number_cell(error, places), ""
    mark = "*" if p_value is not None and p_value < _SIGNIFICANCE else " "
    return number_cell(error, places), f"({model / error - 1:+z.0%}){mark}"


def _p_value(test: moran.DieboldMariano | None) -> float | None:
    return test.p_value if test else None


def _cover(scores: moran.Scores) -> str:
    covers = (part.cover for part in scores.price_intervals if part.level == _COVER_LEVEL)
    return next((f"{cover:.0%}" for cover in covers), "-")
