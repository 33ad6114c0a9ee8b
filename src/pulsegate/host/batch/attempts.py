"""One try at one recording. Whatever goes wrong comes back as a value, from any process."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pulsegate.errors import InputError, ToolError

# Takes a recording's path. It is sent to other processes, so it must pickle.
Task = Callable[[str], Any]


@dataclass(frozen=True)
class Failure:
    """Why a recording has no result, in one line that names it."""

    cause: str
    is_bad_input: bool = True


def attempt(task: Task, file: str) -> Any:
    """Return the task's result, a ``Failure``, or the ``ToolError`` that should end the run."""
    try:
        return task(file)
    except InputError as error:
        return Failure(str(error))
    except ToolError as error:
        return error
    except Exception as error:
        cause = f"{file}: Pulsegate failed on it ({describe(error)}); try it alone, or report this"
        return Failure(cause, is_bad_input=False)


def worker_died(file: str) -> Failure:
    """Return the failure of a recording whose worker process died on every try."""
    cause = f"{file}: each worker that took it died, perhaps for lack of memory; try it alone"
    return Failure(cause, is_bad_input=False)


def describe(error: BaseException) -> str:
    """Return an exception's type and the first line of its message."""
    return ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
