"""A real `moran serve` process on loopback, with its default settings, and raw stubs for it."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import grpc
import psutil

from benchmarks.markets import Days
from moran.v1 import (
    auction_pb2,
    fit_pb2,
    fit_pb2_grpc,
    group_pb2,
    group_pb2_grpc,
    job_pb2,
    market_pb2,
    market_pb2_grpc,
)
from moran.v1.settings_pb2 import FitSettings
from moran_engine.auction import Side

MORAN = ("-m", "moran_service.cli")
PATIENCE = 300.0  # seconds; enough for the first start, which compiles the kernels
# For rows in which the posterior's quality plays no part.
ROUGH_FIT = FitSettings(max_simulations=200)

Upload = list[market_pb2.UploadCurvesRequest]

_SIDES = {Side.DEMAND: auction_pb2.SIDE_DEMAND, Side.SUPPLY: auction_pb2.SIDE_SUPPLY}
_STEPS_A_MESSAGE = 2**16  # 1 MiB, as the client sends
_DAYS_A_CALL = 100


class Server:
    def __init__(self, pid: int, folder: Path, address: str, channel: grpc.Channel) -> None:
        self.address = address
        self.database = folder / "moran.db"
        self._log = folder / "log"
        self.channel = channel
        self.fits = fit_pb2_grpc.FitServiceStub(channel)
        self._markets = market_pb2_grpc.MarketServiceStub(channel)
        self._process = psutil.Process(pid)

    def upload(self, messages: Upload) -> None:
        answer = self._markets.UploadCurves(iter(messages), timeout=PATIENCE)
        if answer.added_count != sum(len(message.curves) for message in messages):
            raise RuntimeError(f"not every curve of {messages[0].market} was new")

    def upload_group(self, group: str, periods: Mapping[str, Days]) -> None:
        """In MW and JPY/kWh. It takes a few weeks a call, to stay within the upload limit."""
        stub, days = group_pb2_grpc.GroupServiceStub(self.channel), len(periods["1"])
        heading = group_pb2.UploadGroupCurvesRequest(
            group=group, price_unit="JPY/kWh", quantity_unit="MW"
        )
        for first in range(0, days, _DAYS_A_CALL):
            parts = [
                group_pb2.UploadGroupCurvesRequest(periods=[{"label": label, "curves": one.curves}])
                for label, own in periods.items()
                for one in upload_of("", own[first : first + _DAYS_A_CALL])
            ]
            stub.UploadGroupCurves(iter([heading, *parts]), timeout=PATIENCE)

    def add_group(self, name: str, periods: Mapping[str, Days]) -> str:
        request = group_pb2.CreateGroupRequest(group_id=name)
        group_pb2_grpc.GroupServiceStub(self.channel).CreateGroup(request, timeout=PATIENCE)
        self.upload_group(f"groups/{name}", periods)
        return f"groups/{name}"

    def metric(self, name: str) -> float:
        address = _events(self._log, "serving")[0]["metrics_listen"]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{address}/metrics", timeout=PATIENCE) as page:
            lines = page.read().decode().splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(f"{name} "))

    def start_fit(self, market: str, settings: FitSettings | None = None) -> str:
        request = fit_pb2.CreateFitJobRequest(market=market, settings=settings)
        return str(self.fits.CreateFitJob(request, timeout=PATIENCE).name)

    def status(self, fit: str) -> job_pb2.JobStatus:
        job: fit_pb2.FitJob = self.fits.GetFitJob(
            fit_pb2.GetFitJobRequest(name=fit), timeout=PATIENCE
        )
        return job.status

    def finish(self, fit: str) -> None:
        *_, job = self.fits.WatchFitJob(fit_pb2.WatchFitJobRequest(name=fit), timeout=PATIENCE)
        if job.status.state != job_pb2.JOB_STATE_SUCCEEDED:
            raise RuntimeError(f"{fit} did not succeed: {job.status.error}")

    def add_fitted(self, market: str, days: Days, settings: FitSettings | None = None) -> None:
        self.upload(upload_of(market, days))
        self.finish(self.start_fit(market, settings))

    def worker_seconds(self) -> float:
        """The processor time that the worker has used."""
        return float(sum(sum(child.cpu_times()[:2]) for child in self._process.children(True)))

    def wait_until_idle(self, quiet_seconds: float = 1.2) -> None:
        """Wait out a cancelled fit, or the scoring of new days, which starts within a second."""

        def used() -> float:
            return self.worker_seconds() + float(sum(self._process.cpu_times()[:2]))

        def idle() -> bool:
            before = used()
            time.sleep(quiet_seconds)
            return used() - before < 0.05 * quiet_seconds

        wait_until(idle, "the worker to fall idle")

    @contextmanager
    def resident_bytes(self, every: float = 0.002, with_worker: bool = True) -> Iterator[list[int]]:
        """Samples, from before the block to its end, of the server's and its worker's memory."""
        samples: list[int] = []
        ended = threading.Event()

        def sample() -> None:
            with suppress(psutil.NoSuchProcess):  # a backtest's processes come and go
                processes = [self._process, *(self._process.children(True) if with_worker else ())]
                samples.append(sum(process.memory_info().rss for process in processes))

        def watch() -> None:
            while not ended.wait(every):
                sample()

        sample()
        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield samples
        finally:
            ended.set()
            watcher.join()
        sample()


@contextmanager
def serve(*flags: str) -> Iterator[Server]:
    """A server with a new SQLite database, ready for calls within the block."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        command = [sys.executable, *MORAN, "serve", "--database", str(Path(folder, "moran.db"))]
        command += ["--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0", *flags]
        with log.open("w") as sink:
            process = subprocess.Popen(command, stderr=sink, env=environment())
        try:
            address = _address(process, log)
            with connect(address) as channel:
                yield Server(process.pid, Path(folder), address, channel)
        finally:
            process.terminate()
            process.wait()


def connect(address: str) -> grpc.Channel:
    """A connection of its own, which no proxy setting diverts."""
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    options.append(("grpc.max_receive_message_length", -1))
    return grpc.insecure_channel(address, options)


def environment() -> dict[str, str]:
    """This process's environment without Moran's settings, which might name a live database."""
    return {name: value for name, value in os.environ.items() if not name.startswith("MORAN_")}


def upload_of(market: str, days: Days) -> Upload:
    messages, steps = [market_pb2.UploadCurvesRequest(market=market, create_market=True)], 0
    for day in days:
        if steps >= _STEPS_A_MESSAGE:
            messages.append(market_pb2.UploadCurvesRequest(market=market))
            steps = 0
        for side, number in _SIDES.items():
            curve = day.curve(side)
            messages[-1].curves.add(
                date=day.date.isoformat(),
                side=number,
                prices=curve.prices.tolist(),
                quantities=curve.quantities.tolist(),
            )
            steps += len(curve.prices)
    return messages


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {PATIENCE:.0f} s for {what}")
        time.sleep(0.02)


def _events(log: Path, name: str) -> list[dict[str, str]]:
    whole_lines = log.read_text().split("\n")[:-1]
    events = (json.loads(line) for line in whole_lines if line.startswith("{"))
    return [event for event in events if event["event"] == name]


def _address(process: subprocess.Popen[bytes], log: Path) -> str:
    def serving() -> list[str]:
        if process.poll() is not None:
            raise RuntimeError(f"the server ended:\n{log.read_text()}")
        return [event["listen"] for event in _events(log, "serving")]

    wait_until(serving, "the server to start")
    return serving()[0]
