"""A study's folder: a JSON manifest and one NumPy archive per run. docs/comparing.md gives the format."""

import contextlib
import hashlib
import io
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from ...problems.yardstick import Yardstick
from ..running.trial import Record, RunKey

FORMAT, FORMAT_VERSION = "pymoo_manyobj study", 1
MANIFEST, LOCK, PARTIAL = "manifest.json", ".lock", ".partial"
FACTS = ("scores", "evaluations", "curve", "warnings", "error")


class DamagedFile(ValueError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is damaged")


class Store:
    def __init__(self, folder: str | os.PathLike) -> None:
        self.folder = Path(folder)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Claim the folder. The system frees the lock when the process dies, however it does."""
        if self.folder.exists() and not self.folder.is_dir():
            raise ValueError(f"{self.folder} is a file: choose a folder for the study")
        if (self.folder / MANIFEST).exists():
            self.read_manifest()
        elif others := sorted(
            {p.name for p in self.folder.glob("*")} - {LOCK, MANIFEST + PARTIAL, ".DS_Store"}
        ):
            raise ValueError(
                f"{self.folder} holds no study but other files, such as {others[0]}: "
                "choose a new or empty folder"
            )
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(self.folder / LOCK)
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise ValueError(f"{self.folder} is in use by another process: wait until it ends") from None
        try:
            yield
        finally:
            lock.release()

    def read_manifest(self) -> dict[str, Any]:
        path = self.folder / MANIFEST
        if not path.is_file():
            raise ValueError(f"{self.folder} holds no study: it has no {MANIFEST}")
        try:
            manifest = json.loads(path.read_bytes())
            version = manifest["format_version"] if manifest["format"] == FORMAT else None
        except (ValueError, KeyError, TypeError):
            version = None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(f"{path} has format version {version}: upgrade pymoo_manyobj to open it")
        if version is None or not {"seeds", "instances", "metrics", "versions", "paper"} <= manifest.keys():
            raise ValueError(
                f"{path} is damaged or not a study's manifest: restore it or choose another folder"
            )
        return manifest

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        manifest = {"format": FORMAT, "format_version": FORMAT_VERSION} | manifest
        write_atomically(self.folder / MANIFEST, json.dumps(manifest, indent=1).encode())

    def run_path(self, key: RunKey) -> Path:
        return self.folder / "runs" / f"{file_name(key.problem, key.n_obj, key.algorithm)}-seed{key.seed}.npz"

    def write_run(self, record: Record) -> None:
        facts = json.dumps(record.key._asdict() | {name: getattr(record, name) for name in FACTS})
        snapshots = {f"snapshot{i}": F for i, F in enumerate(record.snapshots)}
        facts_array = np.frombuffer(facts.encode(), np.uint8)
        _write_arrays(self.run_path(record.key), facts=facts_array, X=record.X, F=record.F, **snapshots)

    def read_run(self, key: RunKey) -> Record | None:
        """None if the run has not been done."""
        path = self.run_path(key)
        if not path.exists():
            return None
        with _reading(path) as arrays:
            facts = json.loads(arrays.pop("facts").tobytes())
            if RunKey(*(facts[name] for name in RunKey._fields)) != key:
                raise DamagedFile(path)
            X, F = arrays.pop("X"), arrays.pop("F")
            snapshots = [arrays[f"snapshot{i}"] for i in range(len(arrays))]
            if not (facts["error"] or facts["curve"] or len(snapshots) == len(facts["evaluations"]) - 1):
                raise DamagedFile(path)
            return Record(key, **{name: facts[name] for name in FACTS}, X=X, F=F, snapshots=snapshots)

    def front_path(self, problem: str, n_obj: int) -> Path:
        return self.folder / "fronts" / f"{file_name(problem, n_obj)}.npz"

    def write_yardstick(self, problem: str, n_obj: int, yardstick: Yardstick) -> None:
        _write_arrays(self.front_path(problem, n_obj), **vars(yardstick))

    def read_yardstick(self, problem: str, n_obj: int) -> Yardstick:
        with _reading(self.front_path(problem, n_obj)) as arrays:
            return Yardstick(arrays["front"], arrays["ideal"], arrays["nadir"], float(arrays["reference"]))


def file_name(*parts: str | int) -> str:
    """Readable, safe on every file system, and different for names that differ only in case or signs."""
    readable = "-".join(re.sub("[^a-z0-9]+", "_", str(part).lower())[:30].strip("_") or "x" for part in parts)
    return f"{readable}-{hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:10]}"


def write_atomically(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + PARTIAL)
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except OSError as error:
        raise OSError(error.errno, f"cannot write {path}: {error.strerror}") from error
    finally:
        partial.unlink(missing_ok=True)


def _write_arrays(path: Path, **arrays: Any) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    write_atomically(path, buffer.getvalue())


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[dict[str, Any]]:
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as archive:
            yield dict(archive)
    except PermissionError:
        raise
    except Exception as error:  # the zip reader and NumPy raise many kinds
        raise DamagedFile(path) from error
