"""The unit of the speed targets: one path of the paper's dynamics in plain Python."""

import os
import random
import runpy
import statistics
import time
from collections.abc import Callable
from pathlib import Path


def plain_path(n: int = 500, steps: int = 100, theta: float = 10, p: float = 0.7) -> list[float]:
    """The last state of the paper's first simulation. It computes no summaries."""
    urn: list[float] = []
    for _ in range(steps):
        urn = [particle for particle in urn if random.random() >= p]
        while len(urn) < n:
            if random.random() < theta / (theta + len(urn)):
                urn.append(random.betavariate(0.25, 0.3))
            else:
                urn.append(random.choice(urn))
    return urn


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """The median processor time of a call."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def other_file() -> Path | None:
    """The file whose `plain_path` is the unit instead of ours, if MORAN_PLAIN_PATH names one."""
    name = os.environ.get("MORAN_PLAIN_PATH")
    return Path(name) if name else None


def plain_path_seconds(repeats: int = 21) -> float:
    """The median processor time of a plain path."""
    file = other_file()
    return median_seconds(runpy.run_path(str(file))["plain_path"] if file else plain_path, repeats)
