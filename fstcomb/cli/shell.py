"""How commands are found, and how they end."""

import atexit
import gc
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import click

from fstcomb.errors import InputError, InputWarning


class CommandGroup(click.Group):
    """Loads ``fstcomb.cli.{prefix}{name}.command`` on demand, and words errors for people.

    Commands that share a module are listed in ``homes``, and go by their own names there.
    """

    def __init__(
        self, *args: Any, summaries: dict[str, str], prefix: str = "", **kwargs: Any
    ) -> None:
        self._homes: dict[str, str] = kwargs.pop("homes", {})
        kwargs["context_settings"] = {"help_option_names": ["-h", "--help"]}
        super().__init__(*args, **kwargs)
        self._summaries = summaries
        self._prefix = prefix

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._summaries)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._summaries:
            return None
        # Work is shared among processes, so BLAS threads would only spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Little that we make has cycles, and the usual threshold spends a tenth of the time here.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)  # Nor need Python look for cycles as it leaves.
        home = self._homes.get(cmd_name)
        module = importlib.import_module(f"fstcomb.cli.{self._prefix}{home or cmd_name}")
        command: click.Command = getattr(module, cmd_name if home else "command")
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(self._summaries.items()))

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), _tidy_termination():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = partial(_show_warning, set())
            try:
                return super().invoke(ctx)
            except InputError as error:
                message = str(error)
            except BrokenPipeError:
                raise  # The reader has had enough, and click ends quietly.
            except OSError as error:
                message = ": ".join(str(part) for part in (error.filename, error.strerror) if part)
                message = message or str(error)
            except MemoryError:
                message = "out of memory\nTry fewer --jobs, or less input at once."
            except KeyboardInterrupt:
                ctx.exit(130)
        _abandon_stdout()
        click.echo(f"error: {message}", err=True)
        raise click.exceptions.Exit(1)


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Let ``kill`` and batch queues end a run as Ctrl-C does, with its scratch files removed."""
    earlier = None
    with suppress(ValueError):  # Only the main thread may.
        earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        if earlier is not None:
            signal.signal(signal.SIGTERM, earlier)


def _abandon_stdout() -> None:
    """If stdout is a full disk, Python must not try it again on leaving, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _show_warning(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print(f"warning: {message}", file=sys.stderr)
