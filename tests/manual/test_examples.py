"""The demo, and the manual's examples in the folder that it leaves. All pages share one server."""

import csv
import re
import subprocess
import tempfile
from pathlib import Path

import matplotlib.image
import pytest
from click.testing import CliRunner

import moran
from docs.tools import agreement, pages, running
from moran_engine.auction import Curve, clear
from moran_service.cli import main
from moran_service.cli.demo import files, trip
from support import toy_market
from support.desk import QUICK
from support.dirty_data import crossings
from support.servers import MORAN

WITH_EXAMPLES = {
    page.relative_to(pages.ROOT).as_posix(): text
    for page in pages.all_pages()
    if list(pages.examples(text := page.read_text("utf-8"))) or pages.pictures(text)
}


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """The folder in which the demo is started, and its folder for temporary files."""
    return tmp_path_factory.mktemp("work"), tmp_path_factory.mktemp("temporary")


@pytest.fixture(scope="module")
def demo(tmp_path_factory, outside):
    work, temporary = outside
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(work)
        patch.setenv("TMPDIR", str(temporary))
        with running.in_demo_folder(tmp_path_factory.mktemp("manual") / "demo") as printed:
            yield printed


def figures(line):
    return [float(text.replace(",", "")) for text in re.findall(r"-?\d[\d,]*\.?\d*", line)]


def test_the_demo_prints_eight_gas_days_with_a_bid(demo):
    assert re.search(r"buy [\d,]+ GJ at", demo)
    days = [line.split() for line in demo.splitlines() if line.startswith("gas ")]
    assert len(days) == 8
    for day in days:
        median, low, high, without_bid = map(float, day[3:7])
        assert 0 <= low <= median <= high <= 23
        assert without_bid <= median


def test_the_demo_warns_of_nothing_and_draws_three_pictures(demo):
    assert "Warning" not in demo
    assert len(list(Path().glob("moran-demo*.png"))) == 3


def test_the_demos_power_day_covers_the_day_that_then_comes(demo):
    with moran.Client() as client:
        power = client.group("power")
        info, day = power.info(), power.forecast().prices()
    assert (info.holidays, info.covariates) == ("DE", ("sun", "temperature", "wind"))
    assert re.search(rf"^base +24 +{day.blocks['base'].price.median:.2f} ", demo, re.MULTILINE)
    inside = 0
    for label, bids in moran.files.read_periods("power-next.csv").items():
        curves = (Curve.from_bids(one.side, one.prices, one.quantities) for one in bids.curves)
        forecast = day.periods[label].price
        inside += forecast.lower <= clear(*curves).price <= forecast.upper
    assert inside >= 20


def test_the_demos_plan_is_worth_less_than_at_unmoved_prices(demo):
    (cash,) = re.findall(r"^Cash +EUR +(\S+)", demo, re.MULTILINE)
    worth, unmoved = figures(re.search(r"The plan is worth .*", demo)[0])
    with moran.Client() as client:
        tomorrow = client.group("power").forecast()
        orders = tomorrow.plan(moran.Storage(500, 2000, 0.85)).quantities
        periods = tomorrow.prices().periods
    assert [worth] == figures(cash)
    assert unmoved == round(-sum(size * periods[p].price.mean for p, size in orders.items()))
    assert 0 < worth < unmoved


def test_the_downloads_clear_at_the_prices_that_the_simulation_published(demo):
    with moran.Client() as client:
        cleared = list(crossings(client.market("power-13")).values())
    with Path("published.csv").open() as file:
        assert cleared == [float(row["price"]) for row in csv.DictReader(file)]


def test_the_demo_refuses_a_folder_that_holds_anything(tmp_path):
    (tmp_path / "gas.csv").write_text("mine")
    done = subprocess.run([*MORAN, "demo", "--keep", tmp_path], capture_output=True, text=True)
    assert (done.returncode, (tmp_path / "gas.csv").read_text()) == (2, "mine")
    assert "is not empty" in done.stderr


def test_the_demo_leaves_nothing_outside_its_folder(demo, outside):
    work, temporary = outside
    assert not list(work.iterdir())
    assert not list(temporary.glob("moran-*"))


@pytest.mark.filterwarnings("ignore::moran.MoranWarning")
def test_without_a_folder_the_demo_leaves_only_its_pictures(tmp_path, monkeypatch):
    """On a short trip, since `--keep` changes only the folder that the real one is given."""

    def short_trip(client, folder, *plots):
        market = client.market(plots[0].stem)
        market.push(folder / "bids.csv")
        market.fit(**QUICK).wait()
        for plot in plots:
            market.forecast().plot(plot)

    def write_bids(folder):
        toy_market.write(folder / "bids.csv", toy_market.bids(30))

    work, temporary = tmp_path / "work", tmp_path / "tmp"
    work.mkdir()
    temporary.mkdir()
    monkeypatch.chdir(work)
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(files, "write_all", write_bids)
    monkeypatch.setattr(trip, "gas", short_trip)
    monkeypatch.setattr(trip, "power", short_trip)
    done = CliRunner().invoke(main, ["demo"], env={"MORAN_TLS": "1"}, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    left = {path.name for path in work.iterdir()}
    assert left == {"moran-demo.png", "moran-demo-day.png", "moran-demo-plan.png"}
    assert not list(temporary.glob("moran-*"))


# In reverse, so that no page leans on one that `make examples` runs before it.
@pytest.mark.parametrize("page", list(WITH_EXAMPLES)[::-1])
def test_a_page_shows_what_its_examples_print_and_draw(demo, page):
    text = WITH_EXAMPLES[page]
    for place, printed in running.outputs(text):
        if not agreement.agree(text[place], printed):
            assert text[place] == printed, "run `make examples`"
    for name in pages.pictures(text):
        shown, drawn = map(matplotlib.image.imread, (pages.PICTURES / name, name))
        assert shown.shape == drawn.shape, "run `make examples`"
