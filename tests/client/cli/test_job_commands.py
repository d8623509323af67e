import csv
import io
import json

import pytest

from support import toy_market
from support.desk import QUICK_FLAGS, new_name

QUICK = " ".join(QUICK_FLAGS)


@pytest.fixture
def name(client):
    return client.market(new_name()).push(toy_market.bids(days=40)).market.id


def test_a_fit_is_anchored_by_default_and_its_samples_can_be_exported(run, name):
    assert "moran fit" in run(f"posterior {name}", 4).stderr
    printed = run(f"fit {name} --seed 3 {QUICK}").stdout
    assert "Anchored model, SMC, seed 3, curves up to 2024-08-03" in printed
    assert run(f"posterior {name}").stdout == printed
    samples = list(csv.reader(io.StringIO(run(f"posterior {name} --samples demand").stdout)))
    assert (samples[0], len(samples)) == (["theta", "p"], 65)


def test_the_papers_settings_can_be_spelled(run, name):
    flags = (
        "--model paper --sampler mcmc --samples 400 --chains 2 --particles 50 --fractions 50,50,50 "
        "--prior theta=gamma:2,0.04 --prior p=uniform:0.1,0.9 --proposal-width p=0.2"
    )
    settings = json.loads(run(f"fit {name} {flags} --json").stdout)["settings"]
    assert (settings["model"], settings["thresholds"]["relative"]) == ("MODEL_PAPER", True)
    assert settings["priors"]["theta"] == {"gamma": {"shape": 2, "rate": 0.04}}
    assert settings["priors"]["p"] == {"uniform": {"low": 0.1, "high": 0.9}}
    assert settings["proposalWidths"]["p"] == 0.2
    assert "R-hat" in run(f"posterior {name}").stdout


def test_a_job_is_queued_listed_cancelled_and_deleted(run, name):
    endless = "--thresholds 1e-9,1e-9,1e-9 --max-simulations 1000000000"
    job = run(f"fit {name} {endless} --no-wait").stdout.strip()
    try:
        assert job in run(f"jobs {name}").stdout
    finally:
        run(f"jobs cancel {job}")
    assert "cancelled" in run(f"jobs wait {job}", 8).stderr
    listed = json.loads(run(f"jobs {name} --state cancelled --json").stdout)
    assert [found["name"] for found in listed["fitJobs"]] == [job]
    run(f"jobs delete {job} --yes")
    run(f"jobs show {job}", 3)
    assert run(f"jobs {name}").stdout == "No jobs.\n"


def test_a_backtest_ends_in_verdicts_and_writes_its_percentiles(run, client, power, tmp_path):
    line = f"backtest power --from 2024-07-28 --to 2024-08-03 --horizons 1,3 --draws 100 {QUICK}"
    lines = run(f"{line} --forecasts out.csv --plot out.png").stdout.splitlines()
    reports = client.backtest_job(lines[0].partition(":")[0]).reports
    assert lines[-2:] == [f"Horizon {h}: {reports[h].verdict}" for h in (1, 3)]
    assert f"the best rival, {reports[1].best_rival}" in reports[1].verdict
    model, naive = (reports[1].scores[name].price_mae for name in ("model", "last-curve"))
    shown = next(line for line in lines if line.startswith("last-curve"))
    assert f"({model / naive - 1:+z.0%})" in shown.split()[2]
    with (tmp_path / "out.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 14
    assert list(rows[1].values())[:3] == ["2024-07-25", "2024-07-28", "3"]
    assert list(rows[1])[:102] == [
        "origin",
        "target",
        "horizon",
        *(f"q{n:02}" for n in range(1, 100)),
    ]
    assert float(rows[1]["q01"]) < float(rows[1]["q99"])
    assert (tmp_path / "out.png").exists()
