"""The options that mean the same in every command."""

import functools
from collections.abc import Callable
from contextlib import closing
from typing import Any

import click

from fstcomb.errors import missing_extra

INPUT_PATH = click.Path(readable=False, allow_dash=True)
"""The type of a file or folder that a command reads. ``--resume`` checks that it is unchanged."""

output_option = click.option(
    "-o", "--output", default="-", metavar="FILE", help="[default: stdout]"
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of files that are not UTF-8."
)
jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes. The output does not depend on it.  [default: all cores]",
)


def scheduler_option(command: Callable[..., None]) -> Callable[..., None]:
    """Add --scheduler, whose cluster the command gets as ``jobs``."""

    @click.option(
        "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster, in place of --jobs."
    )
    @functools.wraps(command)
    def on_cluster(*, scheduler: str | None, **rest: Any) -> None:
        if scheduler is None:
            return command(**rest)
        if not scheduler.strip():
            raise click.UsageError("--scheduler needs an address, such as tcp://HOST:8786")
        try:
            from fstcomb.parallel.dask_cluster import DaskCluster
        except ImportError:
            raise missing_extra("--scheduler needs Dask", "dask") from None
        with closing(DaskCluster(scheduler)) as cluster:
            return command(**rest | {"jobs": cluster})

    return on_cluster
