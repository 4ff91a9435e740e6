"""What fstcomb raises and warns with."""

import warnings
from collections.abc import Sequence


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the fix.

    It is a ``ValueError``.

    >>> fstcomb.combine([["one", "two"], ["one"]])
    Traceback (most recent call last):
    fstcomb.errors.InputError: the lists differ in length, ...
    """


class UsageError(InputError):
    """Arguments that do not go together. A command ends with status 2, as for a wrong flag."""


class InputWarning(UserWarning):
    """Input that can be used, but may not be what its author meant.

    Python's ``warnings`` module can hide it, or make it an error:

    >>> with warnings.catch_warnings(action="error", category=InputWarning):
    ...     fstcomb.combine([["a cat"], ["the cat"]], require="dog")
    Traceback (most recent call last):
    fstcomb.errors.InputWarning: no system offers the required term 'dog' anywhere
    """


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def missing_extra(need: str, extra: str) -> InputError:
    return InputError(
        f"{need}, which is not installed\nIn fstcomb's source folder, run: pip install '.[{extra}]'"
    )


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
