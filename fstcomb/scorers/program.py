"""``--scorer command:PROGRAM``: one long-lived process, with a line of JSON each way."""

import json
import os
import shlex
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from fstcomb.errors import InputError, UsageError

_PROTOCOL = (
    'For each line {"source": ..., "candidates": [...]} it has to print a list of numbers on one '
    "line, and flush. Anything else belongs on standard error."
)
_LONGEST_ANSWER, _GRACE = 1 << 20, 3


class Program:
    def __init__(self, command: str, timeout: float) -> None:
        try:
            self._words = shlex.split(command)
        except ValueError as error:
            raise UsageError(f"cannot split the scorer's command into words: {error}") from None
        self._timeout = timeout
        self._process: Any = None
        self._thread = ThreadPoolExecutor(1)  # Writing can block as well as reading.

    def __call__(self, source: str | None, candidates: list[str]) -> Any:
        process = self._process or self._start()
        request = json.dumps({"source": source, "candidates": candidates}).encode() + b"\n"
        try:
            line = self._thread.submit(_exchange, process, request).result(self._timeout)
        except BaseException as error:
            _kill(process)
            if not isinstance(error, TimeoutError):
                raise
            raise InputError(
                f"gave no answer in {self._timeout:g} seconds\n{_PROTOCOL} If it is only slow, "
                "raise --scorer-timeout."
            ) from None
        if not line:
            self.close()
            raise InputError(f"ended with status {process.returncode}\n{_PROTOCOL}")
        try:
            answer = json.loads(line)
        except (ValueError, RecursionError):
            shown = line[:200].decode(errors="replace").strip()
            raise InputError(f"answered {shown!r}, which is not JSON\n{_PROTOCOL}") from None
        return answer.get("scores", answer) if isinstance(answer, dict) else answer

    def _start(self) -> Any:
        try:
            # Unbuffered, so that closing a pipe never waits for the thread.
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
            self._process = subprocess.Popen(self._words, start_new_session=True, **pipes)
        except OSError as error:
            raise InputError(
                f"cannot be started: {error.strerror}\n"
                "Name a program and its arguments. No shell reads them."
            ) from None
        return self._process

    def close(self) -> None:
        """Let it see the end of its input, and end it if it stays."""
        if process := self._process:
            process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE)
            _kill(process)
            process.wait()
            process.stdout.close()
            self._process = None
        self._thread.shutdown(wait=False)


def _kill(process: Any) -> None:
    """End its children too: a wrapper script's would hold the pipes open."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)


def _exchange(process: Any, request: bytes) -> bytes:
    with suppress(BrokenPipeError):
        while request:
            request = request[process.stdin.write(request) :]
    return bytes(process.stdout.readline(_LONGEST_ANSWER))
