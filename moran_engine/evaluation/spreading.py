"""Spreading a backtest's forecasts over the cores, or over the cluster that joblib is set to."""

import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import starmap
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, cpu_count, delayed
from joblib.parallel import get_active_backend
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits

from moran_engine.auction import History
from moran_engine.evaluation.processes import in_processes
from moran_engine.models.sampling import Checkpoint

Result = TypeVar("Result")
Spread = Callable[[Sequence[tuple[Any, ...]]], Iterator[Result]]

_FORECASTS_A_PROCESS = 300  # of single periods; fewer take less time than a process needs to start
_MOST_COPIED_BYTES = 4 * 2**30  # of histories, which every process holds

_unpacked: dict[str, Callable[..., Any]] = {}  # on a cluster's worker: the latest backtest's


@contextmanager
def spread(
    function: Callable[..., Result],
    histories: Iterable[History],
    forecasts: int,
    workers: int,
    checkpoint: Checkpoint,
) -> Iterator[Spread[Result]]:
    """A map over tuples of arguments, whose results come in order and are the same anywhere.

    `function` is as in `in_processes`. It holds the `histories`, and forecasts each of them so
    many times in all. With several processes here, the work starts before its results are read.
    """
    if workers > 1 and not getattr(get_active_backend(prefer="threads")[0], "uses_threads", False):
        # As an array it is sent to each worker once for all tasks, and not with every one.
        packed = np.frombuffer(pickle.dumps((function, threadpool_info())), np.uint8)
        name = uuid.uuid4().hex

        def on_cluster(tasks: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
            calls = (delayed(_call)(name, packed, task) for task in tasks)
            for result in Parallel(workers, batch_size=1, return_as="generator")(calls):
                checkpoint()
                yield result

        yield on_cluster
        return
    sizes = [sum(one.stacked(side).prices.nbytes * 2 for side in one.sides) for one in histories]
    worthwhile = 1 + forecasts * len(sizes) // _FORECASTS_A_PROCESS
    count = min(workers, cpu_count(), worthwhile, max(_MOST_COPIED_BYTES // (sum(sizes) or 1), 2))
    with in_processes(function, count, checkpoint) as call:
        if count == 1:
            yield lambda tasks: starmap(call, tasks)
            return
        threads = ThreadPoolExecutor(count)
        try:
            yield lambda tasks: threads.map(lambda task: call(*task), tasks)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)


def _call(name: str, packed: NDArray[np.uint8], arguments: tuple[Any, ...]) -> Any:
    if (function := _unpacked.get(name)) is None:
        function, blas = pickle.loads(packed.data)
        threadpool_limits(blas)  # the last bits of a BLAS sum depend on its threads
        _unpacked.clear()
        _unpacked[name] = function
    return function(*arguments, lambda: None)
