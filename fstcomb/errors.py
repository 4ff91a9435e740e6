"""What fstcomb raises and warns with."""

import warnings
from collections.abc import Sequence


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the fix."""


class UsageError(InputError):
    """Arguments that do not go together. A command ends with status 2, as for a wrong flag."""


class InputWarning(UserWarning):
    """Input that can be used, but may not be what its author meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def missing_extra(need: str, extra: str) -> InputError:
    return InputError(
        f"{need}, which is not installed\nIn fstcomb's source folder, run: pip install '.[{extra}]'"
    )


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
