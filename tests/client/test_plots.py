import functools
import itertools
from dataclasses import replace

import numpy as np
import pytest
import scipy.stats
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg

import moran
from moran.plots import glyphs
from moran.plots.canvas import step_corners
from moran.plots.parameters import density
from moran_engine import auction
from support import toy_market
from support.desk import QUICK, new_name

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::moran.MoranWarning"),
]


def words(figure):
    labels = [text for axes in figure.axes for text in (axes.xaxis.label, axes.yaxis.label)]
    legends = [text for legend in figure.legends for text in legend.get_texts()]
    return " | ".join(text.get_text() for text in (*figure.texts, *labels, *legends))


def assert_tidy(figure):
    """Every part lies on the page and apart from the others."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    boxes = [p.get_tightbbox(renderer) for p in (*figure.texts, *figure.axes, *figure.legends)]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in (box.min, box.max))
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def line(axes, label):
    (found,) = (line for line in axes.lines if line.get_label() == label)
    return found


def test_the_curves_are_zoomed_to_the_crossing_and_shifted_by_the_bid(power, tmp_path):
    tomorrow, buy = power.forecast(), [(2000, 20)]
    figure = tomorrow.plot(tmp_path / "curves.png", buy=buy)
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")
    assert_tidy(figure)
    for part in ("Price (JPY/kWh)", "Quantity (MW)", "Supply, 95% band", "buy 2,000 MW at 20"):
        assert part in words(figure)
    near, price = figure.axes[0], tomorrow.price(buy=buy)
    low, high = near.get_ylim()
    assert low < price.without_bids.lower < price.upper < high < 100
    plain, shifted = (
        line(near, name).get_xdata() for name in ("Demand, median", "Demand with bids")
    )
    assert (shifted[0] - plain[0], shifted[-2] - plain[-2]) == pytest.approx((2000, 0))


def font_of(character, file):
    """A font with one weight, in which this character is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    shapes = dict.fromkeys([".notdef", "only"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(shapes))
    font.setupCharacterMap({ord(character): "only"})
    font.setupGlyf(shapes)
    font.setupHorizontalMetrics(dict.fromkeys(shapes, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangle", "styleName": "Medium", "psName": "Triangle"})
    font.setupOS2(usWeightClass=500)
    font.setupPost()
    font.save(file)
    return str(file)


@pytest.mark.parametrize(("installed", "shown"), [(True, "円/kWh"), (False, "yen/kWh")])
def test_a_unit_beyond_matplotlibs_font_is_readable(
    client, tmp_path, monkeypatch, caplog, installed, shown
):
    fonts = [font_of("円", tmp_path / "triangle.ttf")] if installed else []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: fonts)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    for found in ("_font_files", "_font_with", "_family_of"):  # with caches of this test's own
        monkeypatch.setattr(glyphs, found, functools.cache(getattr(glyphs, found).__wrapped__))
    market = client.market(new_name())
    market.push(toy_market.bids(days=30), price_unit="円/kWh", quantity_unit="口 €")
    market.fit(**QUICK).wait()
    for kind in ("png", "pdf", "svg"):
        figure = market.forecast(draws=50).plot(tmp_path / f"curves.{kind}", buy=[(5, 20)])
    assert f"Price ({shown})" in words(figure)
    assert "Quantity ([U+53E3] €)" in words(figure)
    assert [record for record in caplog.records if record.levelname == "WARNING"] == []


def test_the_fan_and_the_impact_curve_draw_the_answers(client, power):
    fan = power.plot_outlook(buy=[(500, 20)])
    prices = client.prices(power.forecast(h).scenario(buy=[(500, 20)]) for h in range(1, 9))
    assert line(fan.axes[0], "Median").get_ydata().tolist() == [p.median for p in prices]
    assert len(line(fan.axes[0], "Cleared").get_ydata()) == 28
    impact = power.forecast().plot_impact(action="sell")
    shifts = power.forecast().impact("sell").to_dict()["shift_median"]
    assert line(impact.axes[1], "Median").get_ydata().tolist() == shifts
    for figure in (fan, impact):
        assert_tidy(figure)
        assert "JPY/kWh" in words(figure)


def test_the_days_fan_passes_the_repeated_hour_twice(iberia):
    tomorrow = iberia.forecast(draws=100)
    figure, prices = tomorrow.plot(scenarios=2), tomorrow.prices().periods.values()
    assert_tidy(figure)
    assert "25 hours" in words(figure)
    (axes,) = figure.axes
    hours = [tick.get_text() for tick in axes.get_xticklabels()]
    assert (hours[:5], hours[-1], len(hours)) == (["00", "01", "02", "02", "03"], "24", 26)
    median = line(axes, "Median")
    assert median.get_xdata()[::2].tolist() == list(range(25))
    assert median.get_ydata()[::2].tolist() == [period.price.median for period in prices]
    last = line(axes, "Cleared on Sat 26 Oct").get_ydata()[::2].tolist()
    assert last == [period.last_price for period in prices]
    drawn = [one.get_ydata()[::2] for one in axes.lines if one.get_label() == "2 scenarios"]
    assert np.ravel(drawn).tolist() == tomorrow.scenarios(2)["price"].tolist()


def test_the_days_fan_skips_an_hour_in_spring_and_goes_by_label_without_times(iberia):
    prices = iberia.forecast(target="2025-03-30", draws=20).prices()
    (axes,) = moran.plots.day(prices, np.empty((0, 23)), None).axes
    assert [tick.get_text() for tick in axes.get_xticklabels()][:4] == ["00", "01", "03", "04"]
    assert line(axes, "Median").get_xdata()[::2].tolist() == list(range(23))
    timeless = {name: replace(prices.periods["1"], start=None) for name in ("night", "peak")}
    (axes,) = moran.plots.day(replace(prices, periods=timeless), np.empty((0, 2)), None).axes
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["night", "peak"]


def test_a_groups_history_has_a_cell_for_each_period_and_day(iberia):
    figure = iberia.plot_history(first="2024-10-24")
    cells = figure.axes[0].collections[0].get_array()
    demand, supply = iberia.history("2024-10-26")["13"]
    assert (cells.shape, cells[12, 2]) == ((24, 3), demand.crossing(supply)[0])


def test_history_posteriors_and_backtest_are_labelled_and_tidy(client, power, backtest):
    fit = client.fit_job(power.info().serving_fit)
    for figure, parts in (
        (power.plot_history(), ("Volume (MW)", "Demand, 03 Aug 2024")),
        (fit.plot(), ("Prior", "Posterior, supply")),
        (backtest.plot(), ("CRPS (JPY/kWh)", "weekday-ar", "Horizon 3", "Stated level")),
    ):
        assert_tidy(figure)
        assert [part for part in parts if part not in words(figure)] == []


@pytest.mark.parametrize("name", ["zero", "apart", "supply"])
def test_odd_markets_can_be_drawn(fitted, name):
    market = fitted(name)
    figures = [market.forecast().plot(), market.plot_history(first=toy_market.LAST_DAY)]
    if name != "supply":
        figures += [market.plot_outlook(horizons=[1]), market.forecast().plot_impact()]
    for figure in figures:
        assert_tidy(figure)


def test_a_picture_carries_the_answers_warnings(fitted):
    tomorrow = fitted("short").forecast()
    assert f"Warning: {tomorrow.price().basis.warnings[0][:40]}" in words(tomorrow.plot())


def test_a_unit_is_never_read_as_a_formula(client, tmp_path):
    market = client.market(new_name())
    market.push(toy_market.bids(days=2), price_unit="$_^$/MWh")
    assert_tidy(market.plot_history())
    with pytest.raises(moran.InvalidArgumentError, match=r"\.png"):
        market.plot_history(tmp_path / "history")


def test_steps_run_up_supply_and_down_demand():
    prices = np.array([1.0, 2.0])
    assert step_corners("supply", prices, np.array([3.0, 5.0]))[0].tolist() == [0, 3, 3, 5]
    assert step_corners("demand", prices, np.array([5.0, 3.0]))[0].tolist() == [5, 3, 3, 0]


def test_the_drawn_prior_is_the_gamma_density():
    points = np.linspace(1, 200, 9)
    expected = scipy.stats.gamma(2.5, scale=1 / 0.04).pdf(points)
    np.testing.assert_allclose(density(moran.Gamma(2.5, 0.04), points), expected)


books = st.dictionaries(st.integers(-2, 5), st.sampled_from([0.1, 0.2, 0.3, 1.0]), max_size=5)


@given(books, books)
def test_pictures_mark_the_crossing_where_the_engine_clears(demand, supply):
    curves = [
        auction.Curve.from_bids(side, list(book), list(book.values()))
        for side, book in zip(auction.Side, (demand, supply), strict=True)
    ]
    cleared = auction.clear(*curves)
    ours = moran.Curve.crossing(
        *(moran.Curve(toy_market.LAST_DAY, c.side, c.prices, c.cumulative) for c in curves)
    )
    assert ours == (None if cleared.price is None else (cleared.price, cleared.volume))


def test_a_backtests_picture_names_its_bids(power, backtest):
    days = toy_market.day(-2), toy_market.day(0)
    job = power.backtest(*days, horizons=[1], draws=50, buy=[(500, 20)], **QUICK).wait()
    assert job.bids == (("buy", 500, 20),)
    assert_tidy(figure := job.plot())
    assert "With your bid to buy 500 MW at 20 in every auction" in words(figure)
    assert "your bid" not in words(backtest.plot())


def test_a_backtest_without_prices_says_why_it_has_no_picture(fitted):
    job = fitted("supply").backtest(toy_market.day(-1), toy_market.day(0), horizons=[1], **QUICK)
    with pytest.raises(moran.FailedPreconditionError, match="both sides"):
        job.wait().plot()
