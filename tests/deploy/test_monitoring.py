"""The alert rules under promtool, and rules and dashboard against a Prometheus on a live server."""

import functools
import json
import math
import re
import shutil
import subprocess
import urllib.parse
import urllib.request
from pathlib import Path
from string import Template

import pytest
import yaml

import moran
from support import toy_market
from support.desk import QUICK, need
from support.rpc import Api, made_up_periods
from support.servers import Process, serve, wait_until

pytestmark = pytest.mark.filterwarnings("ignore::moran.MoranWarning")

ROOT = Path(__file__).parents[2]
CONFIG = ROOT / "deploy/prometheus/prometheus.yml"
RULES = ROOT / "deploy/prometheus/alerts.yml"
CASES = Path(__file__).with_name("alert_cases.yml")
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/moran.json").read_text())
VARIABLES = {"market": "power", "group": "spot"}
ALERTS = {
    rule["alert"]: rule["expr"]
    for group in yaml.safe_load(RULES.read_text())["groups"]
    for rule in group["rules"]
}


def installed(program):
    need(shutil.which(program), f"{program} is not installed")
    return program


def selectors(expression):
    """The series selectors of a PromQL expression: the names that are not its own words."""
    bare = re.sub(r"\w+ by \(.*?\)|\b(or|and|unless|offset)\b|\w+(?=\()", " ", expression)
    return re.findall(r"\b[A-Za-z_]\w*(?:\{.*?\})?", bare, re.DOTALL)


class Prometheus(Process):
    """With the project's configuration, but scraping `target`, and often."""

    def __init__(self, folder, target):
        config = yaml.safe_load(CONFIG.read_text())
        config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        config["rule_files"] = [str(CONFIG.parent / name) for name in config["rule_files"]]
        config["scrape_configs"][0]["static_configs"] = [{"targets": [target]}]
        (folder / CONFIG.name).write_text(yaml.safe_dump(config))
        files = [f"--config.file={folder / CONFIG.name}", f"--storage.tsdb.path={folder / 'data'}"]
        super().__init__(["prometheus", *files, "--web.listen-address=127.0.0.1:0"])

    def get(self, path, **parameters):
        wait_until(lambda: "ready to receive" in self.log or self.popen.poll() is not None)
        address = wait_until(lambda: re.search(r'"Listening on".* address=(\S+)', self.log), 5)[1]
        url = f"http://{address}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as page:
            return json.load(page)["data"]

    def values(self, expression, **when):
        found = self.get("query", query=expression, **when)["result"]
        return [float(each["value"][1]) for each in found]

    def wait_to_see(self, expression):
        return wait_until(lambda: self.values(expression))


def trade(client, day):
    """A day's work: new curves, a fit, forecasts and a mistake."""
    market = client.market("power")
    market.push(toy_market.bids(days=1, last=toy_market.day(day), seed=day))
    market.fit(**QUICK).wait()
    for level in (0.8, 0.9):
        market.forecast(horizon=1).price(level=level)
    with pytest.raises(moran.NotFoundError):
        client.market("none").info()


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    installed("prometheus")
    folder = tmp_path_factory.mktemp("monitoring")
    with (
        serve(folder / "moran.db") as server,
        Prometheus(folder, server.metrics_address) as prometheus,
        moran.Client(server.address, tls=False, timeout=200) as client,
    ):
        with Api(server.address) as api:
            api.upload_group("groups/spot", made_up_periods(2, 12))
            api.fit("groups/spot")
            api.upload_group("groups/spot", made_up_periods(2, [12]))
        client.market("power").push(toy_market.bids(days=40))
        # Each day is scraped, so that every counter is seen to rise.
        for day in (1, 2):
            trade(client, day)
            prometheus.wait_to_see(f'grpc_server_handled_total{{grpc_code="NotFound"}} >= {day}')
        yield prometheus


@pytest.fixture(scope="module")
def values(prometheus):
    """Evaluates as of one good scrape, since on a busy machine a later one may time out."""
    scored = "moran_market_scored_days"
    both = f"{scored} == 1 and on () moran_group_scored_days == 1"
    (moment,) = prometheus.wait_to_see(f"timestamp({scored}) and {both}")
    return functools.partial(prometheus.values, time=moment)


@pytest.mark.parametrize("arguments", [("check", "config", CONFIG), ("test", "rules", CASES)])
def test_promtool_is_content(arguments):
    done = subprocess.run([installed("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_alert_is_shown_firing_and_quiet_and_is_in_the_manual():
    shown = {
        (check["alertname"], "exp_alerts" in check)
        for case in yaml.safe_load(CASES.read_text())["tests"]
        for check in case["alert_rule_test"]
    }
    assert shown == {(name, fires) for name in ALERTS for fires in (True, False)}
    assert set(
        re.findall(r"`(Moran\w+)`", (ROOT / "docs/operating/monitoring.md").read_text())
    ) == set(ALERTS)


def test_every_dashboard_query_gives_numbers(values):
    queries = [
        Template(target["expr"]).substitute(__rate_interval="10m", **VARIABLES)
        for panel in DASHBOARD["panels"]
        if panel["type"] != "row"
        for target in panel["targets"]
    ]
    answers = {query: values(query) for query in queries}
    assert answers
    assert {q: v for q, v in answers.items() if not (v and all(map(math.isfinite, v)))} == {}


@pytest.mark.parametrize("name", VARIABLES)
def test_the_dashboard_offers_the_markets_and_groups(prometheus, name):
    (variable,) = [each for each in DASHBOARD["templating"]["list"] if each["name"] == name]
    series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
    assert prometheus.get(f"label/{label}/values", **{"match[]": series}) == [VARIABLES[name]]


def test_every_alert_selects_only_series_that_exist(values):
    for name, expression in ALERTS.items():
        assert selectors(expression), name
        assert [each for each in selectors(expression) if not values(each)] == []


def test_the_codes_that_alerts_name_are_the_servers(prometheus):
    named = "|".join(re.findall(r'grpc_code=~?"(.*?)"', RULES.read_text())).split("|")
    assert set(named) <= set(prometheus.get("label/grpc_code/values"))


def test_curves_from_years_ago_raise_their_alert(prometheus):
    prometheus.wait_to_see('ALERTS{alertname="MoranCurvesStale", market="power"}')
    prometheus.wait_to_see('ALERTS{alertname="MoranGroupCurvesStale", group="spot"}')
    rules = [rule for group in prometheus.get("rules")["groups"] for rule in group["rules"]]
    assert {rule["name"] for rule in rules if not rule.get("lastError")} == set(ALERTS)
