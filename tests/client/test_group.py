import asyncio
import datetime

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import moran
from moran._push import group_uploads
from moran._push import values as pushed_values
from moran.results import scenarios as scenario_files
from support import toy_market
from support.desk import LONG_DAY, QUICK, new_name

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

LONG_LABELS = ["1", "2", "3", "3b", *map(str, range(4, 25))]


@pytest.fixture
def group(client):
    return client.group(new_name())


@pytest.fixture
def two_days_an_upload(monkeypatch):
    monkeypatch.setattr(group_uploads, "UPLOAD_BYTES", 13_000)


def stored_days(group):
    return {label: len(curves) // 2 for label, curves in group.history().items()}


def test_a_day_of_25_hours_is_the_summary_of_its_scenarios(iberia):
    tomorrow = iberia.forecast(draws=100)
    day = tomorrow.prices(blocks={"night": "1-4"}, spreads=[("night", "base")], quantiles=[0.1])
    assert (day.basis.target, list(day.periods)) == (LONG_DAY, LONG_LABELS)
    assert day.periods["3b"].start == datetime.time(2)
    frame = tomorrow.scenarios().to_pandas()
    assert list(frame) == ["target", "horizon", "draw", "period", "price", "volume", "start"]
    prices = frame.pivot(index="draw", columns="period", values="price")
    night = prices[["1", "2", "3", "3b", "4"]].mean(axis=1)
    assert day.periods["13"].price.mean == pytest.approx(prices["13"].mean())
    assert day.periods["13"].volume.mean == pytest.approx(frame.volume[frame.period == "13"].mean())
    assert day.blocks["night"].price.mean == pytest.approx(night.mean())
    spread = day.spreads["night", "base"]
    assert spread.mean == pytest.approx((night - prices.mean(axis=1)).mean())
    assert spread.lower < spread.quantiles[0.1] < spread.median


def test_scenarios_beyond_one_page_all_arrive(iberia):
    scenarios = iberia.forecast(draws=5_300).scenarios()
    assert (len(scenarios), scenarios["draw"][-1]) == (5_300 * 25, 5_299)


def test_asyncio_gives_the_same_answers(address, iberia, group, two_days_an_upload):
    async def ask():
        async with moran.AsyncClient(address) as client:
            upload = await client.group(group.id).push(toy_market.periods(5))
            tomorrow = client.group("iberia").forecast(draws=100)
            return (
                upload,
                await client.groups(),
                await tomorrow.prices(),
                await tomorrow.scenarios(),
            )

    upload, groups, day, scenarios = asyncio.run(ask())
    assert (upload.added, upload.group in groups) == (20, True)
    assert day == iberia.forecast(draws=100).prices()
    assert scenarios.to_dict() == iberia.forecast(draws=100).scenarios().to_dict()


def test_a_later_push_is_placed_by_the_groups_time_zone(group):
    group.create(time_zone="Europe/Madrid")
    upload = group.push(toy_market.whole_days(2, LONG_DAY, hours={str(LONG_DAY): 25}))
    assert [period.label for period in upload.group.periods] == LONG_LABELS
    assert (upload.report.suspect, upload.periods["3b"].added) == ((), 2)
    with pytest.raises(moran.FailedPreconditionError, match=r"Asia/Tokyo, .* Europe/Madrid"):
        group.push(toy_market.whole_days(1), moran.ReadOptions(timezone="Asia/Tokyo"))


def test_a_split_push_sums_its_counts_and_takes_effect_once(group, two_days_an_upload):
    bids = toy_market.periods(5)
    group.push(toy_market.rows_where(bids, np.isin(bids["date"], ["2024-07-30", "2024-08-03"])))
    bids["quantity"][bids["period"] == 2] += 1
    for _ in range(2):
        upload = group.push(bids, request_id="x" * 128)
        assert (upload.added, upload.replaced, upload.unchanged) == (12, 4, 4)
    assert upload.replaced_dates == (toy_market.day(-4), toy_market.day(0))
    assert upload.periods["1"].market.supply.days == 5


def test_a_split_push_that_fails_says_which_days_are_stored(group, two_days_an_upload):
    bids = toy_market.periods(5)
    bids["price"][np.flatnonzero((bids["date"] == "2024-08-02") & (bids["period"] == 2))[0]] = 2e3
    group.create(price_cap=1000)
    with pytest.raises(moran.InvalidArgumentError) as caught:
        group.push(bids, validate_only=True)
    assert "are stored" not in str(caught.value)
    told = "period 2: .* 2024-07-30 to 2024-07-31 are stored, those from 2024-08-01 on are not"
    with pytest.raises(moran.InvalidArgumentError, match=told) as caught:
        group.push(bids)
    assert caught.value.metadata["stored_to"] == "2024-07-31"
    assert stored_days(group) == {"1": 2, "2": 2}


def test_markets_are_adopted_share_the_rules_and_may_outlive_the_group(client, group):
    market = client.market(new_name())
    market.push(toy_market.bids(3))
    group.create({"peak": market.id}, holidays="DE-BY", closed_days=[np.datetime64("2024-12-24")])
    info = market.info()
    assert (info.group, info.period, info.holidays) == (group.id, "peak", "DE-BY")
    assert info.closed_days == (datetime.date(2024, 12, 24),)
    changed = group.update(holidays=None, days_off="2024-12-31", refit_days=7)
    assert (changed.holidays, len(changed.days_off), changed.refit_days) == ("", 1, 7)
    group.delete(keep_markets=True)
    assert market.info().group is None


def test_known_values_go_by_period_in_several_requests(client, group, monkeypatch):
    monkeypatch.setattr(pushed_values, "VALUES_A_REQUEST", 2)
    group.push(toy_market.periods())
    assert group.set_covariates(toy_market.load_by_period(3, ahead=0, count=2)) == 6
    group.set_covariates({"heat": {"2024-08-03": 30.0}})
    group.set_first_jumps("demand", {("2024-08-03", 2): 9.0})
    values = group.known_values().to_pandas()
    counts = values.groupby(["name", "period"]).size().to_dict()
    assert counts == {("demand", "2"): 1, ("heat", ""): 1, ("wind", "1"): 3, ("wind", "2"): 3}
    late = {("2024-08-04", "1"): 1.0, ("2024-08-04", "2"): 1.0, ("2024-08-05", "9"): 1.0}
    with pytest.raises(moran.FailedPreconditionError, match="to 2024-08-04 are stored"):
        group.set_covariates({"wind": late})


def test_a_files_periods_are_matched_by_their_time_of_day(group):
    group.push(toy_market.whole_days(1))
    group.set_covariates({"date": ["2024-08-03"] * 24, "hour": range(24), "wind": range(24)})
    values = group.known_values()
    assert dict(zip(values["period"], values["value"], strict=True))["1"] == 0
    with pytest.raises(moran.InvalidArgumentError, match=r"periods of 30 minutes, but .* last 60"):
        group.set_covariates(toy_market.load_by_period(1, count=48))


def test_a_backtest_reports_the_day_and_saves_its_scenarios(client, group, tmp_path, monkeypatch):
    monkeypatch.setattr(scenario_files, "ROWS_A_GROUP", 100)
    group.push(toy_market.periods(30))
    job = group.backtest(
        "2024-08-01", "2024-08-03", horizons=[1], draws=50, keep_scenarios=True, **QUICK
    ).wait()
    report = job.reports[1]
    each = [one.scores["model"].price_crps for one in report.periods.values()]
    assert report.scores["model"].price_crps == pytest.approx(np.mean(each))
    assert [one.name for one in client.backtest_jobs(group.name)] == [job.name]
    job.scenarios().save(tmp_path / "out.parquet")
    file = pq.ParquetFile(tmp_path / "out.parquet")
    frame = file.read().to_pandas()
    assert (file.num_row_groups, len(frame)) == (3, 3 * 50 * 2)
    medians = frame.groupby(["target", "draw"]).price.mean().groupby("target").median()
    errors = abs(medians.to_numpy() - job.forecasts()["realised_price"])
    assert report.mean["model"].price_mae == pytest.approx(errors.mean(), abs=0.05)


def test_no_trade_is_a_missing_price_in_every_form(tmp_path):
    run = scenario_files.Run("2024-08-04", 1, 7, ["1", "1b"], np.array([[0.1 + 0.2, np.nan]]))
    scenarios = moran.DayScenarios([run])
    for name in ("out.csv", "out.parquet"):
        scenarios.save(tmp_path / name)
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "target,horizon,draw,period,price",
        "2024-08-04,1,7,1,0.30000000000000004",
        "2024-08-04,1,7,1b,",
    ]
    assert scenarios.to_dict()["price"] == [0.1 + 0.2, None]
    assert pq.read_table(tmp_path / "out.parquet").to_pydict() == scenarios.to_dict()
    assert scenarios.to_polars().to_dict(as_series=False) == scenarios.to_dict()
    assert pd.isna(scenarios.to_pandas().price).tolist() == [False, True]
