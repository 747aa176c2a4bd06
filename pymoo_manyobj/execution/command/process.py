"""Running a solver once, for no longer than it may."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import psutil

from ..supervised.processes import kill_tree

OUTPUT, ERRORS = "stdout.txt", "stderr.txt"  # in its folder. A pipe would wait for children that linger
LAST_LINES, LAST_CHARACTERS = 15, 1500


def run_solver(words: list[str], folder: Path, timeout: float | None) -> str:
    """What went wrong, or nothing."""
    name, is_late = Path(words[0]).name, threading.Event()
    with (folder / OUTPUT).open("wb") as output, (folder / ERRORS).open("wb") as errors:
        # A session of its own lets a timeout reach the children that have lost their parent.
        process = subprocess.Popen(
            words,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            start_new_session=timeout is not None,
        )

    def end() -> None:
        is_late.set()
        with contextlib.suppress(psutil.Error):
            kill_tree(psutil.Process(process.pid))
        if timeout is not None and sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)

    timer = threading.Timer(timeout or 0.0, end)  # waiting with a timeout would poll, and lose up to 50 ms
    try:
        if timeout is not None:
            timer.start()
        status = process.wait()
    except BaseException:
        end()
        raise
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
    if is_late.is_set():
        return f"{name} has passed its timeout of {timeout:g} seconds."
    return str(subprocess.CalledProcessError(status, name)) if status else ""


def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace") if path.is_file() else ""


def last_words(folder: Path) -> str:
    """The end of what the solver has printed."""
    ends = []
    for name in (OUTPUT, ERRORS):
        lines = [line for line in text_of(folder / name)[-LAST_CHARACTERS:].splitlines() if line.strip()]
        ends += lines[-LAST_LINES:]
    return "\n".join(["It ended with:", *ends]) if ends else "It printed nothing."
