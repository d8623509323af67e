"""Start Moran's processes quickly, as forks of a template that has loaded the libraries.

A new interpreter spends seconds on importing the libraries and the engine and on reading the
kernels, and the tests start well over a hundred. The template does that once. A fork takes the
streams, folder, variables and arguments that were asked for, and then imports and starts the
service as any other process would. It is a child of whoever asked, who can signal it and wait for
it. Each fork gets a template of its own, from which it starts its workers.

Where a fork could not stand in for the command, and outside Linux, `Popen` starts it as usual.
"""

import ctypes
import gc
import importlib
import json
import os
import runpy
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

TEMPLATE_NAME = "fork-template"  # in the system's list of processes

# Nothing of the service, so that a test can still replace its functions before they are imported.
_PRELOADED = (
    "alembic.command",
    "cattrs.preconf.json",
    "grpc_health.v1.health",
    "grpc_reflection.v1alpha.reflection",
    "grpc_status.rpc_status",
    "moran.cli.program",
    "moran_engine.evaluation",
    "prometheus_client",
    "psycopg",
    "sqlalchemy.dialects.postgresql",
    "sqlalchemy.dialects.sqlite",
)
# Prefixes of the variables that an interpreter or a library reads as it loads, too soon for a fork.
_READ_ON_LOADING = ("PYTHON", "NUMBA_", "OMP_", "OPENBLAS_", "MALLOC_", "LD_", "LC_", "LANG", "TZ")
_SET_NAME, _SET_CHILD_SUBREAPER = 15, 36  # from linux/prctl.h
_LONGEST_REQUEST_BYTES = 2**18

_template = None


@contextmanager
def allowed():
    """Within this block, `Popen` forks where it can."""
    global _template
    _template = _Template() if sys.platform == "linux" else None
    try:
        yield
    finally:
        if _template:
            _template.close()
        _template = None


class Popen(subprocess.Popen):
    def _execute_child(self, *arguments):
        """The step of `subprocess.Popen` that makes the process, once its pipes are open."""
        command, _, before_exec, _, passed_files, folder, variables = arguments[:7]
        pipes, new_session = arguments[10:16], arguments[21]
        variables = dict(os.environ if variables is None else variables)
        if before_exec or passed_files or not (_template and _template.fits(command, variables)):
            return super()._execute_child(*arguments)
        child_ends = (pipes[0], pipes[3], pipes[5])
        streams = [inherited if end == -1 else end for inherited, end in enumerate(child_ends)]
        request = {
            "arguments": list(map(str, command[1:])),
            "folder": os.path.realpath(folder or "."),
            "variables": variables,
            "new_session": new_session,
        }
        self.pid = _template.fork(request, streams)
        self._child_created = True
        return self._close_pipe_fds(*pipes)


class _Template:
    """The way to a template. Without a channel, it is started when it is first needed."""

    def __init__(self, channel=None):
        self._channel, self._process = channel, None
        self._variables = dict(os.environ)
        self._lock = threading.Lock()

    def fits(self, command, variables):
        """Whether this is `python [-P] -c PROGRAM` or `-m MODULE`, of the service or the engine."""
        words = [str(word) for word in command if word != "-P"]
        return (
            words[:2] in ([sys.executable, "-c"], [sys.executable, "-m"])
            and ("moran_service" in words[2] or "moran_engine" in words[2])
            and _read_on_loading(variables) == _read_on_loading(self._variables)
        )

    def fork(self, request, streams):
        """The id of a new child of this process."""
        with self._lock:
            if self._channel is None:
                self._start()
            answer, answering = os.pipe()
            with os.fdopen(answer) as reader, _adopting_orphans():
                with suppress(BrokenPipeError):
                    message = json.dumps(request).encode()
                    socket.send_fds(self._channel, [message], [answering, *streams])
                os.close(answering)
                pid = reader.read()
        if not pid:
            printed = self._process.stdout.read().decode() if self._process else ""
            raise OSError(f"the template has ended\n{printed}")
        return int(pid)

    def close(self):
        if self._process:
            with self._channel, self._process:
                self._process.kill()

    def _start(self):
        self._channel, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", __file__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=self._variables,
                pass_fds=[theirs.fileno()],
            )


def _read_on_loading(variables):
    found = {name: value for name, value in variables.items() if name.startswith(_READ_ON_LOADING)}
    # A backtest hands its own path to its processes, and they have that one already.
    if found.get("PYTHONPATH") == os.pathsep.join(sys.path):
        found["PYTHONPATH"] = os.environ.get("PYTHONPATH")
    return {name: value for name, value in found.items() if value}


@contextmanager
def _adopting_orphans():
    """A descendant whose parent ends within this block becomes a child of this process."""
    _prctl(_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))
    try:
        yield
    finally:
        _prctl(_SET_CHILD_SUBREAPER, ctypes.c_ulong(0))


def _prctl(option, value):
    if ctypes.CDLL(None, use_errno=True).prctl(option, value):
        raise OSError(ctypes.get_errno(), "prctl failed")


def _preload():
    gc.disable()
    for name in _PRELOADED:
        importlib.import_module(name)
    importlib.import_module("moran_engine.planning").compile_kernels()
    gc.freeze()  # or each fork's first full collection would copy all of this memory
    gc.enable()


def _answer_requests(channel):
    """Returns only in a fork, with its request and streams. Ends when the channel closes."""
    _prctl(_SET_NAME, TEMPLATE_NAME.encode())
    with channel:
        while True:
            message, files, _, _ = socket.recv_fds(channel, _LONGEST_REQUEST_BYTES, 4)
            if not message:
                os._exit(0)
            answering, *streams = files
            # The go-between ends at once, which leaves the fork for the caller to adopt.
            if (go_between := os.fork()) == 0:
                if pid := os.fork():
                    os.write(answering, str(pid).encode())
                    os._exit(0)
                _prctl(_SET_NAME, Path(sys.executable).name.encode())
                os.close(answering)
                return json.loads(message), streams
            os.waitpid(go_between, 0)
            _close(files)


def _run(streams, channel, arguments, folder, variables, new_session):
    """Do what `python ARGUMENTS` does."""
    global _template
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    _close(streams)
    if new_session:
        os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    _template, subprocess.Popen = _Template(channel), Popen
    if arguments[0] == "-P":
        del arguments[0]
    else:
        sys.path.insert(0, folder)
    flag, target, *rest = arguments
    sys.argv = [flag, *rest]
    if flag == "-m":
        runpy.run_module(target, run_name="__main__", alter_sys=True)
    else:
        exec(target, {"__name__": "__main__"})


def _close(files):
    for file in files:
        os.close(file)


def _main():
    _preload()
    channel = socket.socket(fileno=int(sys.argv[1]))
    while True:
        request, streams = _answer_requests(channel)
        # Only a descendant can be adopted, so the fork leaves a template below itself.
        to_template, channel = socket.socketpair(type=socket.SOCK_SEQPACKET)
        if os.fork():
            channel.close()
            return _run(streams, to_template, **request)
        to_template.close()
        _close(streams)


if __name__ == "__main__":
    _main()
