"""Shows the progress of work that goes through named stages."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TimeElapsedColumn

from pulsegate.cli.console import console, notify


@contextmanager
def shown_stages() -> Iterator[Callable[[str, float], None]]:
    """Gives a function of a stage and its share done. Off a terminal, each stage is a line."""
    errors, stages = console(stderr=True), set()
    columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("", total=1)

        def show(stage: str, share: float) -> None:
            bar.update(task, description=stage, completed=share)
            if stage not in stages and not errors.is_terminal:
                notify(f"{stage}.")
            stages.add(stage)

        yield show
