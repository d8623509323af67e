import os
import subprocess
import sys

import psutil
import pytest

from moran_engine.evaluation.processes import in_processes
from support.servers import has_ended, wait_until
from support.where import Where


def test_calls_run_here_and_elsewhere_in_processes_that_end_with_the_block():
    with in_processes(Where(os.getpid()), 2, lambda: None) as call:
        places = {call("answer") for _ in range(4)}
    (other,) = places - {os.getpid()}
    assert (len(places), psutil.pid_exists(other)) == (2, False)


def test_the_work_of_a_process_that_dies_is_done_here():
    with in_processes(Where(os.getpid()), 2, lambda: None) as call:
        assert {call("die") for _ in range(4)} == {os.getpid()}


def test_an_error_elsewhere_is_raised_from_here():
    with in_processes(Where(os.getpid()), 2, lambda: None) as call:
        for _ in range(2):
            with pytest.raises(KeyError, match=str(os.getpid())):
                call("raise")


def test_no_process_outlives_a_caller_that_is_killed():
    script = """
from moran_engine.evaluation.processes import in_processes
with in_processes(slice, 2, lambda: None) as call:
    input("started\\n")
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as caller:
        caller.stdout.readline()
        (other,) = psutil.Process(caller.pid).children()
        caller.kill()
    wait_until(lambda: has_ended(other))
