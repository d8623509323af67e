"""Measure, and print one Markdown table. The exit code is 1 if a target is missed."""

import argparse
import importlib
import os
import platform
import sys
import time

import psutil

from benchmarks import markets, plain
from benchmarks.row import HEADER
from moran_service.settings import usable_cores

# Imported when their turn comes, so that only `sampling` needs pyABC, and `day` StatsForecast.
_SECTIONS = (
    *("sampling", "fitting", "serving", "scaling", "memory", "load"),
    *("exchange", "zones", "fairness", "pushing", "day"),
)


def main() -> int:
    sections = _chosen_sections()
    print(f"{_conditions()}\n\n{HEADER}", flush=True)
    start, missed = time.monotonic(), 0
    for section in sections:
        for row in importlib.import_module(f"benchmarks.{section}").measure():
            print(row.markdown(), flush=True)
            missed += row.missed
    print(f"\nTargets missed: {missed}. The run took {time.monotonic() - start:.0f} s.")
    return 1 if missed else 0


def _chosen_sections() -> list[str]:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    known = ", ".join(_SECTIONS)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{known}; by default all")
    sections: list[str] = parser.parse_args().sections
    for section in sections:
        if section not in _SECTIONS:
            parser.error(f"there is no section {section!r}; choose from {known}")
    for file in (markets.real_file(), plain.other_file()):
        if file and not file.is_file():
            parser.error(f"{file} is not there; check MORAN_REAL_DATA and MORAN_PLAIN_PATH")
    return sections or list(_SECTIONS)


def _conditions() -> str:
    other = plain.other_file()
    return (
        f"{platform.system()} on {platform.machine()}, {usable_cores()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, Python {platform.python_version()}; "
        f"load average {os.getloadavg()[0]:.1f} at the start.\n"
        f"Market: {markets.description()}. Plain path: `{other.name if other else 'plain.py'}`."
    )


if __name__ == "__main__":
    sys.exit(main())
