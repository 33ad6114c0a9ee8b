"""Workers on a Dask cluster, which read the recordings by path and send back the results."""

import logging
import threading
import warnings
from collections import deque
from collections.abc import Generator
from concurrent.futures import CancelledError
from contextlib import chdir
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from pulsegate.errors import InputError, ToolError
from pulsegate.host.batch.attempts import Failure, Task, attempt, describe, worker_died
from pulsegate.toolchain.cache import notices

_CONNECT_TIMEOUT_S = 5
_SAME_VERSION = "install the same Pulsegate on the scheduler and on each worker"
# The working folder belongs to the whole process, so a worker's threads take turns.
_CHDIR_LOCK = threading.Lock()


def on_cluster(task: Task, files: list[str], address: str) -> Generator[Any, None, None]:
    """Yield the outcome of each file, in order. Dask gives a lost worker's files to another."""
    try:
        import distributed
    except ImportError:
        raise ToolError(
            "--scheduler needs Dask, which is not installed; install pulsegate[cluster]"
        ) from None

    # Dask logs a traceback for each thing that is reported here in one line.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        with _connect(address) as client:
            if not client.nthreads():
                notices.warning("The cluster has no worker yet: waiting for one.")
            work = partial(_on_worker, metadata.version("pulsegate"), str(Path.cwd()), task)
            submit = partial(client.map, work, key="pulsegate", pure=False)
            futures = deque(submit(files))
            for file in files:
                try:
                    outcome = _outcome(futures.popleft(), file, address)
                except distributed.KilledWorker:
                    # Dask blames all that a dead worker held, so this one gets a turn alone.
                    try:
                        distributed.wait(list(futures))
                        outcome = _outcome(submit([file])[0], file, address)
                    except (distributed.KilledWorker, CancelledError):
                        outcome = worker_died(file)
                yield outcome
    finally:
        log.disabled = was_disabled


def _connect(address: str) -> Any:
    import distributed

    try:
        if not address.strip():
            raise ValueError
        with warnings.catch_warnings(action="ignore"):  # A table of differing library versions.
            return distributed.Client(address, timeout=_CONNECT_TIMEOUT_S)
    except ValueError:
        raise InputError(
            f"{address!r} is no scheduler's address; write it as tcp://HOST:PORT"
        ) from None
    except Exception:  # Dask raises many types, by what answers at the address.
        raise ToolError(
            f"no Dask scheduler answers at {address}; start one, or correct the address"
        ) from None


def _outcome(future: Any, file: str, address: str) -> Any:
    import distributed

    try:
        return future.result()
    except distributed.KilledWorker:
        raise
    except (CancelledError, OSError):
        cause = f"{file}: the cluster at {address} stopped or dropped the work; run it again"
        return Failure(cause, is_bad_input=False)
    except Exception as error:
        return ToolError(f"the cluster cannot run the work ({describe(error)}); {_SAME_VERSION}")


def _on_worker(version: str, folder: str, task: Task, file: str) -> Any:
    """Run one task on a Dask worker, with a relative path taken from the client's ``folder``."""
    if (own_version := metadata.version("pulsegate")) != version:
        return ToolError(f"a worker has Pulsegate {own_version}, not {version}; {_SAME_VERSION}")
    with _CHDIR_LOCK:
        if Path(file).is_absolute():
            return attempt(task, file)
        try:
            with chdir(folder):
                return attempt(task, file)
        except OSError:
            return Failure(f"{file}: a worker has no folder {folder}; give all the same paths")
