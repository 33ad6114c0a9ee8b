"""What ``analyze`` and ``score`` share when they work through many recordings."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import typer

from pulsegate.cli.console import BAD_INPUT, FAILED_TOOL, notify
from pulsegate.host.batch.attempts import Failure, Task
from pulsegate.host.batch.finding import find_recordings
from pulsegate.host.batch.running import run_each
from pulsegate.host.batch.table import check_table, write_table


class Batch:
    """The recordings that the arguments name, and a row for each that has been worked on."""

    def __init__(self, arguments: Sequence[str], table: Path | None) -> None:
        self.recordings = find_recordings(arguments)
        self.failures: dict[str, Failure] = {}
        self._table = table
        self._rows: list[dict[str, Any]] = []
        if table:
            check_table(table, list(self.recordings))

    def run(
        self,
        task: Task,
        on_result: Callable[[str, Any], dict[str, Any]],
        on_failure: Callable[[str], None],
        *,
        jobs: int,
        scheduler: str | None,
    ) -> None:
        """Run ``task`` on each recording, and report the outcomes in the recordings' order.

        ``on_result`` returns the cells of the recording's table row. ``on_failure`` gets the cause.
        """
        with closing(run_each(task, self.recordings, jobs=jobs, scheduler=scheduler)) as outcomes:
            for file, outcome in outcomes:
                if isinstance(outcome, Failure):
                    self.failures[file] = outcome
                    on_failure(outcome.cause)
                    cells = {"status": "failed", "cause": outcome.cause}
                else:
                    cells = on_result(file, outcome)
                self._rows.append({"file": file, "status": "ok"} | cells)

    @property
    def exit_status(self) -> int:
        if not self.failures:
            return 0
        is_bad_input = all(failure.is_bad_input for failure in self.failures.values())
        return BAD_INPUT if is_bad_input else FAILED_TOOL

    def save_table(self, figures: Sequence[str]) -> None:
        if self._table:
            write_table(self._table, figures, self._rows)
            notify(f"Wrote {self._table}")

    def exit_if_failed(self) -> None:
        if self.exit_status:
            raise typer.Exit(self.exit_status)
