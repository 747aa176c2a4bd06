"""`Command`, a simulator that runs a program."""

import copy
import math
import os
import shutil
import socket
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

from ... import checks
from ...tables.wording import listed
from ...trials.folders import Folder, Readings, SolverError
from ...trials.measurements import ONLY_OTHERS
from .inputs import filled, is_inside, placeholders_in, read_inputs, write_inputs
from .process import last_words, run_solver
from .readings import RESULTS, checked_patterns, measurements_in

KEPT = ("failed", "all", "none")
Paths = Sequence[str | os.PathLike]


class Command:
    """A simulator for a `DesignProblem` that fills templates, runs a solver on them, and reads its output.

    Each simulation has a fresh folder. Lines such as `gain = 61.2` on the standard output are measurements,
    and so are the keys of a `results.json`. A non-zero exit, a timeout or a missing measurement is a failed
    design, whose error ends with the solver's last words.

    Parameters
    ----------
    command
        The program and its arguments, as a list. No shell is involved. A word may hold placeholders. A
        file in `folder` that a word names is one of the `files`.
    templates
        The files in which `{{width}}` stands for a value, or `{{width:.6g}}` for one with a format. Single
        braces are left alone. A variable that does not apply is given the middle of its range.
    files
        Files or folders that are copied as they are, up to 500 MB in all. They are read once, at the start.
    measurements
        For each further measurement, a dict with a regular expression as its `pattern`, whose last match
        counts, and with the `file` to search if that is not the solver's output.
    timeout
        The seconds after which the solver and its children are ended.
    keep
        Which folders stay: those of "failed" simulations, "all" or "none". In a run with a journal, each is
        named by its id there, which counts from 1.
    folder
        The folder that all other paths start from. By default it is the working folder.
    runs
        The folder that holds those of the simulations.
    remote
        True does not look for the program on this machine, since only a cluster's workers have it.

    Examples
    --------
    >>> import sys
    >>> square = Command([sys.executable, "-c", "print('area =', {{side}} ** 2)"])
    >>> square({"side": 3})
    {'area': 9.0}
    """

    def __init__(
        self,
        command: Paths,
        templates: Paths = (),
        files: Paths = (),
        measurements: Mapping[str, Any] | None = None,
        timeout: float | None = None,
        keep: str = "failed",
        *,
        folder: str | os.PathLike = ".",
        runs: str | os.PathLike = "runs",
        remote: bool = False,
    ) -> None:
        # A journal depends on the public attributes, and on no others.
        self.command = _words("command", command)
        if not self.command:
            raise ValueError("command must name a program")
        if keep not in KEPT:
            raise ValueError(f"keep must be 'failed', 'all' or 'none', not {keep!r}")
        self.measurements = checked_patterns({} if measurements is None else measurements)
        self._timeout = None if timeout is None else checks.positive("timeout", timeout)
        self._keep, self._host = keep, socket.gethostname()
        home = Path(folder).expanduser().resolve()
        self._home, self._runs = str(home), str(home / runs)
        self._templates = read_inputs(_words("templates", templates), home)
        self._files = read_inputs([*_words("files", files), *self._files_named(home)], home)
        self.templates = {name: each.digest for name, each in self._templates.items()}
        self.files = {name: each.digest for name, each in self._files.items() if name not in self.templates}
        self._needed: list[str] = list(self.measurements)
        self._idle_values: dict[str, Any] = {}
        if not checks.flag("remote", remote):
            self._program(home, self.command[0])

    def for_problem(self, specification: Any) -> "Command":
        """A copy that knows which measurements a `DesignProblem` needs. It names what does not fit that."""
        inputs = specification.inputs
        values = inputs.decode(inputs.fillers[None], with_idle=True)[0]
        texts = {"the command": "\n".join(self.command)} | {
            name: each.text for name, each in self._templates.items()
        }
        for where, text in texts.items():
            for name in set(placeholders_in(text)) - values.keys():
                raise ValueError(
                    f"{where} has the placeholder {{{{{name}}}}}, "
                    f"and the problem has no such name.{checks.suggestion(name, inputs.names)}"
                )
            try:
                filled(text, values)
            except ValueError as error:
                raise ValueError(
                    f"a placeholder in {where} has a format that does not suit its value: {error}"
                ) from None
        used = {name for text in texts.values() for name in placeholders_in(text)} | specification.used_names
        if unused := [name for name in inputs.names if name not in used]:
            raise ValueError(
                f"nothing uses {listed(unused)}: write {{{{{unused[0]}}}}} in a template or the command, "
                "or leave it out"
            )
        own = copy.copy(self)
        own._needed = list(specification.needed)
        own._idle_values = {name: values[name] for name in inputs.conditional}
        return own

    def __call__(self, design: Mapping[str, Any]) -> dict[str, Any]:
        is_at_home = socket.gethostname() == self._host and os.path.isdir(self._home)
        if is_at_home:
            os.makedirs(self._runs, exist_ok=True)
        folder = Path(
            tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=self._runs if is_at_home else None)
        )
        readings, fault, kept = Readings(), "", None
        try:
            readings, fault = self._simulate(folder, self._idle_values | dict(design))
            if self._keep == "all" or (self._keep == "failed" and (fault or readings.error)):
                kept = (
                    Folder(str(folder))
                    if is_at_home
                    else Folder.sent_from(folder, f"{self._runs}/{folder.name}")
                )
        finally:
            if kept is None or not is_at_home:
                shutil.rmtree(folder, ignore_errors=True)
        if fault:
            error = SolverError(fault)
            error.folder = kept
            raise error
        readings.folder = kept
        return readings

    def _simulate(self, folder: Path, values: dict[str, Any]) -> tuple[Readings, str]:
        """The measurements, or else what went wrong."""
        write_inputs(folder, self._templates, self._files, values)
        program, *arguments = (filled(word, values) for word in self.command)
        if fault := run_solver([self._program(folder, program), *arguments], folder, self._timeout):
            return Readings(), f"{fault} {last_words(folder)}"
        try:
            readings = Readings(measurements_in(folder, self.measurements, self._needed))
        except ValueError as error:
            return Readings(), f"{RESULTS} cannot be read: {error}. {last_words(folder)}"
        if missing := [name for name in self._needed if not _is_measured(readings.get(name))]:
            found = [name for name in readings if name not in missing]
            gave = ONLY_OTHERS if found and readings.keys().isdisjoint(self._needed) else "It gave"
            instead = f"{gave} {listed(found, most=20) if found else 'no measurement at all'}"
            readings.error = (
                f"The solver gave no number for {listed(missing)}. {instead}. {last_words(folder)}"
            )
        return readings, ""

    def _files_named(self, home: Path) -> list[str]:
        """An old output beside the inputs must not pass for a new one."""
        outputs = {PurePath(each.get("file", RESULTS)) for each in [{}, *self.measurements.values()]}
        words = [word for word in self.command if is_inside(PurePath(word)) and PurePath(word) not in outputs]
        return [word for word in words if os.path.isfile(home / word)]

    def _program(self, folder: Path, word: str) -> str:
        if placeholders_in(word):
            return word
        own = (
            folder / word
            if PurePath(word).as_posix() in {**self._files, **self._templates}
            else Path(self._home) / word
        )
        program = (None if os.path.dirname(word) else shutil.which(word)) or shutil.which(own)
        if program is None:
            cure = (
                "make it executable, or put its interpreter before it"
                if own.is_file()
                else "install it, or give its path"
            )
            raise ValueError(f"the program {word!r} was not found or cannot be run: {cure}")
        if PurePath(program).suffix.lower() in (".bat", ".cmd") and placeholders_in("\n".join(self.command)):
            raise ValueError(
                f"Windows gives the arguments of {word} to a shell: put the placeholders into a template"
            )
        return os.fspath(program)


def _words(name: str, given: Any) -> list[str]:
    is_list = isinstance(given, list | tuple) and all(isinstance(each, str | os.PathLike) for each in given)
    if not is_list:
        raise ValueError(f'{name} must be a list of texts, such as ["a", "b"], not {given!r}')
    return [os.fspath(each) for each in given]


def _is_measured(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))
