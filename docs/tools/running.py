"""Run examples as a reader does: in the folder that `moran demo --keep` leaves, beside a server."""

import contextlib
import io
import os
import re
import shlex
import subprocess
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

from click.testing import CliRunner

import moran
from docs.tools import pages
from moran.cli.program import program
from moran_service.server import local_server

_USUAL_ADDRESS = re.compile(r"(localhost|127\.0\.0\.1):50051")
_CLIENT = program(tuple)  # without the server's commands


class ExampleError(Exception):
    """An example failed, and its page does not show that it should."""


@contextlib.contextmanager
def in_demo_folder(folder: Path) -> Iterator[str]:
    """Make the folder, enter it and serve its database. Yields what the demo printed."""
    variables = {name: value for name, value in os.environ.items() if name[:6] != "MORAN_"}
    variables["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), variables["PATH"]])
    with patch.dict(os.environ, variables, clear=True):
        picture = folder / "moran-demo.png"
        folder.mkdir()
        printed = _run_command(
            shlex.join(["moran", "demo", f"--keep={folder}", f"--plot={picture}"])
        )
        with local_server(folder / "moran.db") as address, contextlib.chdir(folder):
            os.environ["MORAN_SERVER"] = address
            yield printed


def outputs(text: str) -> Iterator[tuple[slice, str]]:
    """Run a page's examples. Yields each place that shows output, and what belongs there."""
    names: dict[str, Any] = {}
    for example in pages.examples(text):
        code = _USUAL_ADDRESS.sub(os.environ["MORAN_SERVER"], example.code)
        if example.is_python:
            printed = _run_python(code, names)
        else:
            printed = _run_command(code, may_fail="Error:" in text[example.output or slice(0)])
        if example.output:
            yield example.output, example.shortened(printed)


def _run_python(code: str, names: dict[str, Any]) -> str:
    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        warnings.catch_warnings(action="ignore", category=moran.MoranWarning),
    ):
        exec(code, names)
    return printed.getvalue()


def _run_command(line: str, *, may_fail: bool = False) -> str:
    """Both of its streams. The client's plain lines run in this process, which is far quicker."""
    words = shlex.split(line.replace("\\\n", ""), comments=True)
    if words[0] == "moran" and words[1] in _CLIENT.commands and not re.search(r"[|<>*$&;]", line):
        result = CliRunner().invoke(_CLIENT, words[1:])
        status, printed = result.exit_code, result.output
    else:
        command = ["bash", "-o", "pipefail", "-c", line]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        status, printed = done.returncode, done.stdout
    if status and not may_fail:
        raise ExampleError(f"{line}\nended with {status}:\n{printed}")
    return printed
