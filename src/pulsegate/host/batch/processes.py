"""Worker processes on this machine.

The standard library's pools hang or fail as a whole when a worker dies. Here each worker holds one
recording at a time, so a death costs only another try at that one.
"""

import logging
import multiprocessing
import signal
from collections import Counter, deque
from collections.abc import Generator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from pulsegate.host.batch.attempts import Task, attempt, worker_died
from pulsegate.toolchain.cache import notices

_TRIES = 2


def in_processes(task: Task, files: list[str], jobs: int) -> Generator[Any, None, None]:
    """Yield the outcome of each file, in order. No file may be listed twice."""
    pool = _Pool(task, files, jobs)
    try:
        for file in files:
            yield pool.outcome(file)
    finally:
        pool.close()


class _Worker:
    """A child process and the pipe to it. ``file`` is the recording that it is working on."""

    def __init__(self, task: Task) -> None:
        # A fork would copy the locks of this process's threads, such as the progress bar's.
        context = multiprocessing.get_context("spawn")
        self.file: str | None = None
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(task, far_end), daemon=True)
        # The worker inherits this, so a Ctrl-C while it loads its libraries prints no traceback.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        far_end.close()

    def take(self, file: str) -> None:
        self.file = file
        with suppress(OSError):  # If it is dead, reading from the pipe will tell.
            self.pipe.send(file)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


class _Pool:
    """Up to ``jobs`` workers, started as needed, and the queue of files that wait for one."""

    def __init__(self, task: Task, files: list[str], jobs: int) -> None:
        self._task, self._jobs = task, jobs
        self._waiting = deque(files)
        self._workers: list[_Worker] = []
        self._outcomes: dict[str, Any] = {}
        self._deaths: Counter[str] = Counter()
        self._announced: set[str] = set()

    def outcome(self, file: str) -> Any:
        """Keep the workers busy until ``file`` is done, and return its outcome."""
        while file not in self._outcomes:
            self._dispatch()
            busy = {
                worker.pipe: (worker, worker.file)
                for worker in self._workers
                if worker.file is not None
            }
            ready = wait(list(busy))
            for pipe in busy.keys() & ready:
                self._receive(*busy[pipe])
        self._dispatch()
        return self._outcomes.pop(file)

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()

    def _dispatch(self) -> None:
        for worker in self._workers:
            if self._waiting and worker.file is None:
                worker.take(self._waiting.popleft())
        while self._waiting and len(self._workers) < self._jobs:
            self._workers.append(_Worker(self._task))
            self._workers[-1].take(self._waiting.popleft())

    def _receive(self, worker: _Worker, file: str) -> None:
        try:
            is_notice, message = worker.pipe.recv()
        except (EOFError, OSError):
            self._handle_death(worker, file)
            return
        if not is_notice:
            self._outcomes[file], worker.file = message, None
        elif message not in self._announced:
            self._announced.add(message)
            notices.warning("%s", message)

    def _handle_death(self, worker: _Worker, file: str) -> None:
        """Drop a dead worker, and queue its file again unless that has had all its tries."""
        worker.stop()
        self._workers.remove(worker)
        self._deaths[file] += 1
        if self._deaths[file] < _TRIES:
            self._waiting.appendleft(file)
        else:
            self._outcomes[file] = worker_died(file)


class _NoticeSender(logging.Handler):
    """Passes notices to the parent, which prints each once however many workers give it."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        self._pipe.send((True, record.getMessage()))


def _serve(task: Task, pipe: Connection) -> None:
    """A worker's main loop: receive a path, and send back ``(False, outcome)``."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A compiler that it starts must hear Ctrl-C too.
    notices.addHandler(_NoticeSender(pipe))
    with suppress(EOFError, OSError):  # The parent has gone.
        while True:
            pipe.send((False, attempt(task, pipe.recv())))
