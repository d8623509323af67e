"""One server runs the command lines of all releases, each once, and is then scraped.

Both checks are in one file because `make test` gives each file to a single process.
"""

import sys

import pytest

import moran
from release import command_output, metrics
from release.guarded_server import guarded_server
from release.records import RELEASES, breaks, each_release, read, require_no_breaks


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("output")


@pytest.fixture(scope="module")
def server(folder):
    with guarded_server(folder) as server:
        yield server


@pytest.fixture(scope="module")
def run(folder, server):
    with command_output.shell(folder, server) as run:
        yield run


@pytest.fixture(scope="module")
def today(run):
    return {line: run(line) for line in command_output.recorded_lines()}


@pytest.fixture(scope="module")
def page(server, today):
    return metrics.scrape(server)


@pytest.fixture
def breaks_of(run, today):
    """Runs a line again, on the server as all lines have left it."""
    released = read(RELEASES[-1] / "output.json")
    return lambda line: breaks(released[line], run(line))


@each_release
def test_exit_codes_fields_and_columns_keep_the_release(release, today):
    require_no_breaks(read(release / "output.json"), today)


@pytest.mark.parametrize(
    ("edit", "reports"),
    [
        (lambda columns: columns | {"planted": columns["market"]}, []),
        (
            lambda columns: {"planted": columns["market"]} | columns,
            ["columns > market: was 1, is 2"],
        ),
        (lambda columns: dict(list(columns.items())[1:]), ["columns > market: gone"]),
    ],
)
def test_a_column_may_only_be_added_at_the_end(breaks_of, monkeypatch, edit, reports):
    columns = moran.Table.to_dict
    monkeypatch.setattr(moran.Table, "to_dict", lambda table: edit(columns(table)))
    assert breaks_of("markets --csv")[:1] == reports


def test_a_lost_json_field_is_reported(breaks_of, monkeypatch):
    price = moran.Forecast.price

    def without_median(*arguments, **options):
        answer = price(*arguments, **options)
        answer.message.price.ClearField("median")
        return answer

    monkeypatch.setattr(moran.Forecast, "price", without_median)
    assert breaks_of("price power --json") == ["fields > .price.median: gone"]


def test_a_changed_exit_code_is_reported(breaks_of, monkeypatch):
    def refuse(*arguments, **options):
        raise moran.InvalidArgumentError("no such market")

    monkeypatch.setattr(moran.Forecast, "price", refuse)
    assert breaks_of("price nowhere") == ["exit code: was 3, is 2"]


@each_release
def test_the_metrics_keep_the_release(release, page):
    released = read(release / "metrics.json")
    if sys.platform != "linux":  # prometheus_client reads these from /proc
        released = {name: released[name] for name in released if not name.startswith("process_")}
    require_no_breaks(released, metrics.describe(page))


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        ("moran_market_price_mae", "moran_market_mae", "moran_market_price_mae: gone"),
        ("moran_jobs gauge", "moran_jobs untyped", "moran_jobs > type: was gauge"),
        ("state=", "status=", "moran_jobs > labels > state: gone"),
        ('"Canceled"', '"Cancelled"', "grpc_code: lost Canceled"),
    ],
)
def test_a_planted_break_of_a_metric_is_reported(page, old, new, report):
    found = breaks(metrics.describe(page), metrics.describe(page.replace(old, new)))
    assert report in "\n".join(found)


def test_a_new_metric_or_label_passes(page):
    more = page.replace("moran_jobs{", 'moran_jobs{planted="yes",') + "moran_planted 1\n"
    assert breaks(metrics.describe(page), metrics.describe(more)) == []
