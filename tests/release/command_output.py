"""The exit codes, JSON fields and CSV columns of real command lines.

A record keeps its own lines, in order, and those are what the tests run. LINES is for the next
record. It begins with the lines of all earlier records, so that one run serves every release.
$JOB is the name that the last plain `--no-wait` printed, and nothing listens at $NOBODY.
"""

import contextlib
import csv
import io
import json
import os
import shlex
import socket
import string
from pathlib import Path

from click.testing import CliRunner

from moran_service.cli import main
from release.guarded_server import READER, WRITER
from release.records import RELEASES, read
from support import toy_market

_QUICK = "--samples 64 --max-simulations 3000"
_PAST = f"--from 2024-07-21 --to 2024-08-03 --horizons 1 --draws 100 {_QUICK}"
_TINY = "--samples 20 --max-simulations 200"
_PAST_DAYS = f"--from 2024-07-25 --to 2024-08-03 --horizons 1 --draws 20 {_TINY}"
_STORE = "--storage 10,100,0.9"


def _both(line):
    return f"{line} --json", f"{line} --csv"


LINES = (
    "health --json",
    "clear bids.csv",
    "markets create power --price-unit JPY/kWh --quantity-unit MW --price-floor 0 --json",
    "markets create spare --csv",
    "push power bids.csv --dry-run --json",
    "push power bids.csv --validate-only --json",
    "push power bids.csv --json",
    "push day periods.csv --each-period --dry-run --json",
    "push day periods.csv --each-period --json",
    "covariates push power load.csv --json",
    *_both("covariates list power"),
    *_both("markets update power --price-cap 1000 --period-minutes 30"),
    *_both("history list power --from 2024-08-03"),
    "price power",  # no fit yet
    *_both(f"fit power {_QUICK} --request-id once"),
    *_both("markets"),
    *_both("markets list power"),
    *_both("posterior power"),
    *_both("posterior power --samples demand"),
    *_both("forecast power"),
    *_both("band power"),
    *_both("price power"),
    *_both("price power --buy 500@20 --sell 100@10 --quantiles 0.1,0.9"),
    *_both("outlook power --horizons 1-2"),
    *_both("outlook power nowhere --horizons 1 --buy 500@20"),
    *_both("impact power buy"),
    *_both("max-quantity power buy --limit 20"),
    f"backtest power {_PAST} --request-id past --no-wait --json",
    f"backtest power {_PAST} --request-id past --no-wait --csv",
    f"backtest power {_PAST} --request-id past --no-wait",
    *_both("jobs wait $JOB"),
    *_both("jobs show $JOB"),
    *_both(f"backtest power {_PAST} --request-id past --forecasts forecasts.csv"),
    *_both("jobs list power"),
    "jobs cancel $JOB --json",
    "jobs delete $JOB --yes --json",
    "fit power --thresholds 1e-9,1e-9,1e-9 --max-simulations 1000000000 --no-wait",
    "jobs cancel $JOB",
    "jobs wait $JOB",
    "price nowhere",
    "price power --horizon 0",
    "price power --no-such-flag",
    "push power missing.csv",
    "markets create power",
    "markets create one-too-many",
    "markets delete power",  # without --yes
    "clear - <interrupt",
    "MORAN_SERVER=$NOBODY health --json",
    "MORAN_SERVER=$NOBODY MORAN_TIMEOUT=0.2 markets",
    "MORAN_TOKEN= markets",
    f"MORAN_TOKEN={READER} markets delete power --yes",
    "MORAN_TOKEN_FILE=missing markets",
    "MORAN_CA_CERT=missing markets",
    "MORAN_CLIENT_CERT=missing markets",
    "MORAN_CLIENT_KEY=missing markets",
    "MORAN_TLS=1 health",
    "MORAN_SERVER_NAME=localhost health",
    "backup --database moran.db copy.db",
    "restore --database restored.db copy.db",
    "restore --database moran.db copy.db",
    "history delete day-1 --from 2024-08-03 --to 2024-08-03 --yes --json",
    "covariates push day-1 load.csv",
    "covariates delete day-1 load --yes --json",
    "markets delete spare --yes --json",
    # Since 0.2.0.
    *_both("posterior power --samples hyperparameters"),
    *_both("covariates effects power"),
    *_both("price power --bids order.csv"),
    "price power --with-basis --csv",
    *_both("plan power --buy 500 --outside-price 20"),
    "published push power price.csv --json",
    *_both("published list power"),
    "published delete power --from 2024-08-03 --to 2024-08-03 --yes --json",
    "groups delete day --keep-markets --yes --json",
    "groups create day --market 1=day-1 --market 2=day-2 --json",
    "groups delete day --yes --json",
    "groups create halves --period-minutes 720 --price-unit JPY/kWh --quantity-unit MW --csv",
    "groups create halves",
    "push halves halves.csv --each-period --json",
    *_both("groups update halves --timezone Asia/Tokyo --holidays JP --price-floor 0"),
    "push halves slip.csv --each-period --strict",
    "push halves slip.csv --each-period --json",
    *_both("history check halves"),
    "history confirm halves 2024-08-04 --json",
    "history confirm halves 2030-01-01",
    "history delete halves --from 2024-08-04 --to 2024-08-04 --yes --json",
    *_both("history list halves --from 2024-08-03"),
    "covariates push halves wind.csv --json",
    *_both("covariates list halves"),
    "published push halves prices.csv --json",
    *_both("published list halves"),
    "published delete halves --from 2024-08-03 --to 2024-08-03 --yes --json",
    "day halves",  # no fit yet
    *_both(f"fit halves {_TINY} --request-id once"),
    *_both("groups list"),
    *_both("groups list halves"),
    *_both("markets list halves-1"),
    *_both("covariates effects halves"),
    *_both("day halves --draws 50 --block late=2 --quantiles 0.1,0.9"),
    "day halves --draws 50 --with-basis --csv",
    "day halves --draws 50 --scenarios scenarios.csv",
    *_both("day halves --draws 50 --bids orders.csv"),
    *_both(f"plan halves --draws 50 {_STORE} --book book.csv"),
    *_both("plan halves --draws 50 --sell 60 --within 2=0..20 --caution 0.5 --own-bids own.csv"),
    *_both(f"backtest halves {_PAST_DAYS} --request-id days --scenarios scenarios.csv"),
    f"backtest halves {_PAST_DAYS} {_STORE} --no-wait",
    *_both("jobs wait $JOB --plans plans.csv"),
    *_both("jobs show $JOB --profits profits.csv"),
    *_both("jobs list halves"),
    "day nowhere",
    "day power",  # a market
    "price halves",  # a group
    "plan halves",  # for nothing
    "groups delete halves",  # without --yes
)
# The key in a record of the columns of the CSV file that each flag writes.
_FILE_FLAGS = {
    "--forecasts": "columns of the file",
    "--scenarios": "columns of the scenarios",
    "--book": "columns of the book",
    "--plans": "columns of the plans",
    "--profits": "columns of the profits",
}


def recorded_lines():
    """The lines of all records, each once, in the order in which they were run."""
    return tuple(dict.fromkeys(line for one in RELEASES for line in read(one / "output.json")))


def half_days(days, last=toy_market.LAST_DAY):
    """Bids for two periods. The second is far dearer, so a store trades whatever the model."""
    bids = toy_market.whole_days(days, last, count=2)
    dearer = (bids["period"] == 2) & (bids["price"] < 999)
    return bids | {"price": (bids["price"] + 30 * dearer).round(2)}


def _input_files():
    halves, slip = half_days(24), half_days(1, toy_market.day(1))
    price = {"date": [toy_market.day(0)], "price": [14.5]}
    order = {"side": ["buy"], "price": [20], "quantity": [500]}
    return {
        "bids.csv": toy_market.bids(),
        "periods.csv": toy_market.periods(),
        "load.csv": toy_market.load(),
        "halves.csv": halves,
        "slip.csv": slip | {"quantity": slip["quantity"] * 1_000},
        "wind.csv": toy_market.load_by_period(24, count=2),
        "own.csv": toy_market.own_bids(halves),
        "price.csv": price,
        "prices.csv": price | {"period": [1]},
        "order.csv": order,
        "orders.csv": order | {"period": [1]},
    }


class _Interrupted(io.BytesIO):
    """Standard input at which the user presses Ctrl-C."""

    def read(self, size=-1):
        if size == 0:
            return b""
        raise KeyboardInterrupt


@contextlib.contextmanager
def shell(folder, server):
    """Gives a function from a command line to its facts. `server` is `guarded_server(folder)`."""
    for name, columns in _input_files().items():
        toy_market.write(folder / name, columns)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        names = {"NOBODY": f"127.0.0.1:{unused.getsockname()[1]}"}
        settings = {name: None for name in os.environ if name.startswith("MORAN_")}
        settings |= {"MORAN_SERVER": server.address, "MORAN_TOKEN": WRITER}

        def run(line):
            words, variables = shlex.split(string.Template(line).safe_substitute(names)), {}
            while "=" in words[0]:
                variables.update([words.pop(0).split("=")])
            stdin = _Interrupted() if words[-1] == "<interrupt" and words.pop() else None
            with contextlib.chdir(folder):
                result = CliRunner().invoke(main, words, stdin, settings | variables)
                print(f"$ moran {line}\n{result.stderr}", end="")  # pytest shows it on failure
                if words[-1] == "--no-wait":
                    names["JOB"] = result.stdout.strip()
                return {"exit code": result.exit_code} | _printed(words, result.stdout)

        yield run


def _printed(words, text):
    facts = {}
    if text and "--json" in words:
        facts["fields"] = dict(_fields(json.loads(text)))
    elif text and ("--csv" in words or words[0] == "clear"):
        facts["columns"] = _columns(text)
    for flag, key in _FILE_FLAGS.items():
        if text and flag in words and (file := Path(words[words.index(flag) + 1])).exists():
            facts[key] = _columns(file.read_text(encoding="utf-8"))
            file.unlink()  # or it would pass for the file of a later line
    return facts


def _columns(text):
    """With their places, since `cut` and spreadsheets count columns."""
    return {name: place for place, name in enumerate(next(csv.reader(io.StringIO(text))), 1)}


def _fields(value, path=""):
    """Each field's path and type. Lists of warnings and the like may be empty on another day."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _fields(inner, f"{path}.{name}")
    elif isinstance(value, list):
        yield path, "list"
        for inner in value:
            if isinstance(inner, dict):
                yield from _fields(inner, f"{path}[]")
    else:
        yield path, {str: "text", bool: "boolean", type(None): "null"}.get(type(value), "number")
