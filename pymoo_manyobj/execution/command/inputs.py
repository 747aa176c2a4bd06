"""The files that a solver is given, and the placeholders in them."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any, NamedTuple

PLACEHOLDER = re.compile(r"\{\{\s*([^{}:\n]+?)\s*(?::([^{}\n]*?)\s*)?\}\}")  # a name, and perhaps a format
MOST_MEGABYTES = 500  # they are held in memory, so that they reach a worker with no shared disk


class Input(NamedTuple):
    data: bytes
    mode: int

    @property
    def text(self) -> str:
        """Bytes of any other encoding come through unchanged."""
        return self.data.decode(errors="surrogateescape")

    @property
    def digest(self) -> str:
        """The same where a checkout has changed the line ends."""
        return hashlib.sha256(self.data.replace(b"\r\n", b"\n")).hexdigest()[:12]


def read_inputs(paths: Iterable[str | os.PathLike], home: Path) -> dict[str, Input]:
    """By their names in a simulation's folder. One from outside `home` goes there by its last name."""
    found: dict[str, Path] = {}
    for name, path in (pair for given in paths for pair in _files_at(given, home)):
        if found.setdefault(name, path) != path:
            raise ValueError(f"{found[name]} and {path} would both be {name} in a simulation's folder")
    if sum(path.stat().st_size for path in found.values()) > MOST_MEGABYTES * 1e6:
        raise ValueError(
            f"a solver's files may have {MOST_MEGABYTES} MB in all: let it read larger ones where they are"
        )
    return {name: Input(path.read_bytes(), path.stat().st_mode) for name, path in found.items()}


def is_inside(path: PurePath) -> bool:
    return not path.anchor and ".." not in path.parts


def _files_at(given: str | os.PathLike, home: Path) -> Iterator[tuple[str, Path]]:
    path = home / given
    if not path.exists():
        raise ValueError(f"there is no file {path}")
    name = PurePath(given) if is_inside(PurePath(given)) else PurePath(path.name)
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file():
            yield (name / file.relative_to(path)).as_posix(), file


def placeholders_in(text: str) -> list[str]:
    return [name for name, _ in PLACEHOLDER.findall(text)]


def filled(text: str, values: Mapping[str, Any]) -> str:
    """
    >>> filled("r1 a b { {{r}}*$k } {{ c:.1e }}", {"r": 0.1, "c": 25e-7})
    'r1 a b { 0.1*$k } 2.5e-06'
    """

    def value(found: re.Match[str]) -> str:
        if found[1] not in values:
            raise ValueError(f"there is no value for {found[0]}")
        return format(values[found[1]], found[2] or "")

    return PLACEHOLDER.sub(value, text)


def write_inputs(
    folder: Path, templates: Mapping[str, Input], files: Mapping[str, Input], values: Mapping[str, Any]
) -> None:
    for name, each in {**files, **templates}.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            filled(each.text, values).encode(errors="surrogateescape") if name in templates else each.data
        )
        if each.mode & 0o100:  # a script
            path.chmod(0o755)
