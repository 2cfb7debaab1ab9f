"""Tasks on local processes, a Dask cluster or any executor, with no row lost to a dead worker."""

from __future__ import annotations

import logging
import multiprocessing
import multiprocessing.connection
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from exactrel.batches.rows import Row, Task
from exactrel.errors import InputError, LimitError, note, quoted, require

_IN_FLIGHT = 500  # Enough to fill a large cluster, without pickling a whole batch at once.
_CONNECT_SECONDS = 10
_LOOK_SECONDS = 0.2
_MOST_PROCESSES = 61 if sys.platform == "win32" else sys.maxsize  # That a pool accepts.
_STOPS = {signal.SIGINT, signal.SIGTERM}


def on_processes(tasks: deque[Task], jobs: int) -> Iterator[Row]:
    """A death breaks the whole pool, so each task that was in it runs again in one of its own."""
    while tasks:
        with _processes(min(jobs, len(tasks), _MOST_PROCESSES)) as pool:
            lost = yield from _finished(tasks, pool, 2 * jobs, {})
        for task, _ in lost:
            with _processes(1) as pool:
                if error := pool.submit(int).exception():  # It dies whatever it is given.
                    raise _unfit(error) from error
                yield from _last_try(task, pool)


def on_executor(tasks: deque[Task], executor: futures.Executor) -> Iterator[Row]:
    running: dict[futures.Future[Row], Task] = {}
    try:
        lost = yield from _finished(tasks, executor, _IN_FLIGHT, running)
    finally:
        for future in running:
            future.cancel()
    if tasks or any(isinstance(error, futures.BrokenExecutor) for _, error in lost):
        note("a worker died and broke the executor, so the rest runs in a new local process")
        yield from on_processes(deque(task for task, _ in lost) + tasks, 1)
    else:
        for task, _ in lost:
            yield from _last_try(task, executor)


def on_cluster(tasks: deque[Task], address: str) -> Iterator[Row]:
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)}; "
            "give the address that 'dask scheduler' prints, as in tcp://HOST:8786"
        ) from None
    # A scheduler that goes away is reported in one line, without Dask's logged tracebacks.
    with distributed.utils.silence_logging_cmgr(logging.CRITICAL), client:
        if not client.nthreads():
            note("the cluster has no workers yet; the batch waits for one")
        yield from on_executor(tasks, client.get_executor(pure=False))


def _finished(
    tasks: deque[Task],
    executor: futures.Executor,
    width: int,
    running: dict[futures.Future[Row], Task],
) -> Generator[Row, None, list[tuple[Task, BaseException]]]:
    """Rows as they come, until the tasks end or the executor breaks. Returns the tasks lost."""
    lost: list[tuple[Task, BaseException]] = []
    while True:
        is_shut_down = not _submit(tasks, executor, width, running)
        if not running and not is_shut_down:
            return lost
        # Nothing wakes a wait for a future that a shutdown has cancelled, so it looks again.
        futures.wait(running, _LOOK_SECONDS, futures.FIRST_COMPLETED)
        for future in [each for each in running if each.done() and not each.cancelled()]:
            task = running.pop(future)
            if (error := future.exception()) is None:
                yield future.result()
            elif _is_death(error):
                lost.append((task, error))
            else:
                raise _unfit(error) from error
        if (running or is_shut_down) and all(future.cancelled() for future in running):
            raise LimitError("the workers were shut down before the batch ended; restart them")


def _is_death(error: BaseException) -> bool:
    distributed = sys.modules.get("distributed")
    return isinstance(error, futures.BrokenExecutor) or (
        distributed is not None and isinstance(error, distributed.KilledWorker)
    )


def _unfit(error: BaseException) -> InputError:
    """A task catches its own errors, so this one never ran. To skip it would pass for agreement."""
    return InputError(
        f"the workers cannot run the batch ({type(error).__name__}: {error}); they must be able to "
        "import exactrel, your script and any method of yours, so define that in a module, or use "
        "no workers"
    )


def _submit(
    tasks: deque[Task],
    executor: futures.Executor,
    width: int,
    running: dict[futures.Future[Row], Task],
) -> bool:
    """Keep `width` tasks running. False if the executor has been shut down."""
    try:
        while tasks and len(running) < width:
            future = executor.submit(Task.run, tasks[0])
            running[future] = tasks.popleft()
    except RuntimeError as refusal:
        return isinstance(refusal, futures.BrokenExecutor)
    return True


def _last_try(task: Task, executor: futures.Executor) -> Iterator[Row]:
    for _, error in (yield from _finished(deque([task]), executor, 1, {})):
        yield task.skipped(f"it failed on a worker twice: {type(error).__name__}: {error}")


class _Pool(futures.ProcessPoolExecutor):
    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> futures.Future[Any]:
        """A worker that cannot unpickle a call dies without a word, unless that is its task."""
        try:
            call = pickle.dumps(partial(function, *arguments, **keywords))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise _unfit(error) from error
        with _stops_put_off():
            return super().submit(_call_pickled, call)


def _call_pickled(call: bytes) -> Any:
    return pickle.loads(call)()


@contextmanager
def _stops_put_off() -> Iterator[None]:
    """While workers start or end. One that is left half started would print a traceback.

    The worker inherits the mask, and lifts it once it is ready. That alone would not guard this
    process, where another thread may take the signal.
    """
    arrived: list[int] = []
    try:
        with ExitStack() as undoing:
            for stop in _STOPS if threading.current_thread() is threading.main_thread() else ():
                if callable(usual := signal.getsignal(stop)):
                    undoing.callback(signal.signal, stop, usual)
                    signal.signal(stop, lambda number, _: arrived.append(number))
            if sys.platform != "win32":
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
                undoing.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            yield
    finally:
        for number in arrived:
            signal.raise_signal(number)


@contextmanager
def _processes(count: int) -> Iterator[futures.Executor]:
    """A pool whose workers stop at once, and not after their tasks, if the batch is stopped."""
    stop, order = multiprocessing.Pipe(duplex=False)
    roll, sign_in = multiprocessing.Pipe(duplex=False)
    # A fork server would keep the mask of `submit`, and pass it on to the caller's other processes.
    start = multiprocessing.get_start_method(allow_none=True)
    is_forked = (start or multiprocessing.get_all_start_methods()[0]) == "fork"
    context = multiprocessing.get_context("fork" if is_forked else "spawn")
    pool = _Pool(count, context, _watch, (stop, sign_in))
    with stop, order, roll, sign_in:
        try:
            yield pool
            pool.shutdown()
        except BaseException:
            with _stops_put_off():
                order.send(None)
                _end_groups(roll)
                pool.shutdown()
            raise
        finally:
            _end_groups(roll)


def _end_groups(roll: Any) -> None:
    """When one worker dies, the pool kills the others, but not what their plug-ins started."""
    while sys.platform != "win32" and roll.poll():
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(roll.recv(), signal.SIGKILL)


def _watch(stop: Any, sign_in: Any) -> None:
    """Have this worker end on an order from its parent, or with its parent."""

    def end_when_told() -> None:
        parent: Any = multiprocessing.parent_process()
        multiprocessing.connection.wait([stop, parent.sentinel])
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)

    sys.stdout = sys.stderr  # What a plug-in prints is no part of the answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # A forked worker inherits its parent's handler.
    if sys.platform != "win32":
        os.setpgrp()  # In one group with any plug-in's process.
        with suppress(BrokenPipeError):  # The parent has ended already.
            sign_in.send(os.getpid())
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
    threading.Thread(target=end_when_told, daemon=True).start()
