import sys

import pytest

from release import metrics
from release.records import breaks, each_release, read, require_no_breaks


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return metrics.scrape(tmp_path_factory.mktemp("metrics"))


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
def test_a_planted_break_is_reported(page, old, new, report):
    found = breaks(metrics.describe(page), metrics.describe(page.replace(old, new)))
    assert report in "\n".join(found)


def test_a_new_metric_or_label_passes(page):
    more = page.replace("moran_jobs{", 'moran_jobs{planted="yes",') + "moran_planted 1\n"
    assert breaks(metrics.describe(page), metrics.describe(more)) == []
