"""Runs a task on each recording, and gives the outcomes in the recordings' order."""

from collections.abc import Generator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from pulsegate.errors import InputError, ToolError
from pulsegate.host.batch.attempts import Task, attempt
from pulsegate.host.batch.finding import Recordings
from pulsegate.recordings.formats import STANDARD_INPUT

_OWN_DESCRIPTORS = ("/dev/stdin", "/dev/fd/", "/proc/self/")


def run_each(
    task: Task, recordings: Recordings, *, jobs: int = 1, scheduler: str | None = None
) -> Generator[tuple[str, Any], None, None]:
    """Yield each path once, with its result or a ``Failure``. Closing this stops the work.

    A ``ToolError`` ends the run, since it would come again for each recording.
    """
    if jobs < 1:
        raise InputError(f"--jobs {jobs} is no number of processes; pass 1 or more")
    if jobs > 1 and scheduler is not None:
        raise InputError("--jobs is for this machine and --scheduler for a cluster; pass only one")
    files = [file for file, failure in recordings.items() if not failure and not _is_stream(file)]
    shared = set(files)
    with closing(_outcomes(task, files, jobs, scheduler)) as outcomes:
        for file, failure in recordings.items():
            outcome = next(outcomes) if file in shared else failure or attempt(task, file)
            if isinstance(outcome, ToolError):
                raise outcome
            yield file, outcome


def _outcomes(
    task: Task, files: list[str], jobs: int, scheduler: str | None
) -> Generator[Any, None, None]:
    if scheduler is not None:
        from pulsegate.host.batch.cluster import on_cluster

        return on_cluster(task, files, scheduler)
    if jobs > 1 and len(files) > 1:
        from pulsegate.host.batch.processes import in_processes

        return in_processes(task, files, jobs)
    return (attempt(task, file) for file in files)


def _is_stream(file: str) -> bool:
    """Whether only this process can read it, and only once."""
    with suppress(OSError):
        return file == STANDARD_INPUT or file.startswith(_OWN_DESCRIPTORS) or Path(file).is_fifo()
    return False
