"""A backtest in money as readable tables."""

import moran
from moran import assets
from moran.cli.output import say, table
from moran.cli.views.price_views import number_cell
from moran.display import notation


def show_profits(job: moran.BacktestJob) -> None:
    assert job.plan is not None
    say(f"Plans for {assets.described(job.plan, job.message.settings.plan.caution)}")
    for report in job.plan_reports.values():
        say()
        say(f"Horizon {report.horizon}, {notation.count(report.target_count, 'day')}")
        _show_report(report)
    say()
    say("foresight knows the day's auctions. price-taker ignores its own effect on the price.")
    say("last-week plans on the auctions of the last seven days.")
    say()
    for report in job.plan_reports.values():
        say(f"Horizon {report.horizon}: {report.verdict}")


def _show_report(report: moran.PlanReport) -> None:
    unit, strategies = report.cash_unit, report.strategies
    model = strategies["model"]
    places = notation.cash_decimals(one.profit for one in strategies.values())
    table(
        (
            *("Strategy", f"Profit\n{unit}", "Share of\nforesight", f"Less model\n{unit}"),
            *("Days with\na loss", f"Worst day\n{unit}", ""),
        ),
        [
            (
                name,
                number_cell(one.profit, places),
                "-" if one.share_of_foresight is None else f"{one.share_of_foresight:z.1%}",
                "" if one is model else number_cell(one.profit - model.profit, places, signed=True),
                f"{one.loss_days:,}",
                number_cell(min(one.worst_days.values()), places),
                str(next(iter(one.worst_days))),
            )
            for name, one in strategies.items()
        ],
    )
    say()
    say(f"The model's plans promised {number_cell(report.expected_profit, places)} {unit}.")
    worst = [(str(day), number_cell(profit, places)) for day, profit in model.worst_days.items()]
    say()
    table(("Its worst days", f"Profit\n{unit}"), worst)
    say()
    table(
        ("Interval of a day's profit", "Cover", f"Mean width\n{unit}"),
        [
            (notation.level(one.level), f"{one.cover:.0%}", number_cell(one.width, places))
            for one in report.profit_intervals
        ],
    )
