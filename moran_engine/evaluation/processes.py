"""Running one function on several cores, where threads would wait for the interpreter lock.

The other processes get the function once, with all that it holds, and then only its arguments.
Each ends when its pipe closes, so none outlives a caller that was killed. joblib's processes do,
and they would be sent the histories with every call.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from threadpoolctl import threadpool_info, threadpool_limits

from moran_engine.models.sampling import Checkpoint

Result = TypeVar("Result")


@contextmanager
def in_processes(
    function: Callable[..., Result], count: int, checkpoint: Checkpoint
) -> Iterator[Callable[..., Result]]:
    """A stand-in for `count` threads to call: one call runs here, and the others elsewhere.

    `function` must be picklable. Here it gets `checkpoint` as its last argument. A call that fails
    elsewhere, for any reason, runs here again, so an error is raised with its own traceback.
    """
    free: SimpleQueue[_Process | None] = SimpleQueue()

    def call(*arguments: object) -> Result:
        process = free.get()
        try:
            if process:
                try:
                    answer: Result = process.call(arguments)
                    return answer
                except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                    process.end()
                    process = None
            checkpoint()
            return function(*arguments, checkpoint)
        finally:
            free.put(process)

    free.put(None)
    with ExitStack() as stack:
        for _ in range(count - 1):
            with suppress(OSError):
                stack.callback((process := _Process(function)).end)
                free.put(process)
        yield call


class _Process:
    def __init__(self, function: Callable[..., object]) -> None:
        self._unsent = [function, threadpool_info()]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import _answer; _answer()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the caller to handle
        )

    def call(self, arguments: tuple[object, ...]) -> Any:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None and answers is not None
        messages, self._unsent = [*self._unsent, arguments], []
        for message in messages:
            pickle.dump(message, requests, pickle.HIGHEST_PROTOCOL)  # which copies no array
        requests.flush()
        return pickle.load(answers)

    def end(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()


def _answer() -> None:
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    function = pickle.load(requests)
    threadpool_limits(pickle.load(requests))  # the last bits of a BLAS sum depend on its threads
    while True:
        pickle.dump(function(*pickle.load(requests), lambda: None), answers)
        answers.flush()
