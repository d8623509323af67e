"""What a notebook shows of each answer."""

import io
from html.parser import HTMLParser

import matplotlib.image
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from IPython.core.formatters import DisplayFormatter

import moran
from moran.results.scenarios import Run

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")


class Shown(HTMLParser):
    """The paragraphs and tables that IPython would send to the browser."""

    def __init__(self, answer):
        super().__init__()
        self.paragraphs, self.tables, self.tags, self._text = [], [], set(), ""
        self.feed(DisplayFormatter().format(answer)[0]["text/html"])

    def handle_starttag(self, tag, _):
        self.tags.add(tag)
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        self._text = "" if tag != "strong" else self._text

    def handle_data(self, data):
        self._text += data

    def handle_endtag(self, tag):
        if tag == "p":
            self.paragraphs.append(self._text)
        elif tag in ("td", "th"):
            self.tables[-1][-1].append(self._text)

    def column(self, name, table=0):
        names, *rows = self.tables[table]
        return [row[names.index(name)] for row in rows]


def figure(text):
    return float(text.replace(",", ""))


def test_a_day_has_a_table_for_each_kind_of_row_under_its_keys_and_units(iberia):
    day = iberia.forecast(draws=50).prices(blocks={"peak": "9-20"})
    shown = Shown(day)
    assert "market iberia, origin 2024-10-26, target 2024-10-27" in shown.paragraphs[0]
    assert shown.paragraphs[1] == "Prices are in EUR/MWh. Quantities are in MW."
    assert shown.column("name") == list(day.periods)
    medians = [period.price.median for period in day.periods.values()]
    assert list(map(figure, shown.column("price_median"))) == pytest.approx(medians, abs=0.005)
    assert shown.column("name", table=1) == ["base", "peak"]
    assert "start" not in shown.tables[1][0]


def test_a_price_is_a_list_with_its_bids_and_its_warnings(fitted):
    price = fitted("short").forecast().price(buy=[(500, 20.0)])
    shown = Shown(price)
    values = dict(shown.tables[0])
    assert figure(values["price_median"]) == pytest.approx(price.median, abs=0.005)
    assert figure(values["bid1_probability"]) == pytest.approx(price.fill_probability, abs=0.001)
    assert any(text.startswith("Warning: the history is short") for text in shown.paragraphs)
    assert figure(dict(Shown(price.volume).tables[0])["upper"]) == round(price.volume.upper)


def test_a_backtest_and_its_reports_show_their_verdicts(backtest):
    verdict = backtest.reports[3].verdict
    assert f"Horizon 3: {verdict}" in Shown(backtest).paragraphs
    shown = Shown(backtest.reports[3])
    assert verdict in shown.paragraphs
    assert shown.column("forecaster") == list(backtest.reports[3].scores)


def test_a_record_shows_the_fields_within_its_fields(power):
    values = dict(Shown(power.info()).tables[0])
    assert (values["id"], values["demand.days"]) == ("power", "120")
    assert "price_floor" not in values
    assert "message" not in values


def test_a_long_history_shows_its_first_rows_and_counts_all(iberia):
    history = iberia.history()
    shown, whole = Shown(history), history.to_dict()
    assert shown.paragraphs == [f"The first 10 of {len(whole['date']):,} rows."]
    assert list(map(figure, shown.column("price"))) == pytest.approx(whole["price"][:10], abs=0.01)


def test_scenarios_of_many_days_are_not_captioned_as_the_first_ones():
    prices = np.ones((60, 2))
    days = [Run(day, 1, 0, ("1", "2"), prices) for day in ("2024-08-01", "2024-08-02")]
    assert Shown(moran.DayScenarios(days)).paragraphs == ["The first 10 of 240 rows."]


@given(st.text(st.sampled_from("<>&\"'/abp ;")))
def test_other_peoples_text_is_shown_and_never_run(text):
    shown = Shown(moran.Table(["market", text + "!"], [(text, text)]))
    assert shown.tags <= {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert shown.paragraphs == [f"market {text}"]
    assert shown.tables == [[[text + "!"], [text]]]


@given(st.lists(st.none() | st.floats(-1e12, 1e12) | st.just(float("nan")), max_size=5))
def test_a_column_keeps_the_first_digits_of_its_largest_figure(column):
    cells = Shown(moran.Table(["x"], [[value] for value in column])).column("x")
    largest = max((abs(value) for value in column if value and value == value), default=0)
    for cell, value in zip(cells, column, strict=True):
        expected = pytest.approx(value, abs=0.051 * largest, nan_ok=True)
        assert cell == "" if value is None else figure(cell) == expected


def test_a_picture_shows_without_pyplot(power):
    png = DisplayFormatter().format(power.forecast().plot())[0]["image/png"]
    assert matplotlib.image.imread(io.BytesIO(png)).shape[1] == 1200
