"""The folder that a simulation has left behind, until its journal gives it a name."""

import contextlib
import io
import itertools
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MOST_SENT = 50_000_000  # bytes of a folder that comes back from another machine, its smallest files first


@dataclass
class Folder:
    path: str  # on the machine of the run
    packed: bytes | None = None  # if it was made on another

    @classmethod
    def sent_from(cls, elsewhere: Path, path: str) -> "Folder":
        files = sorted(
            (each for each in elsewhere.rglob("*") if each.is_file()), key=lambda each: each.stat().st_size
        )
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for file, total in zip(
                files, itertools.accumulate(each.stat().st_size for each in files), strict=True
            ):
                if total <= MOST_SENT:
                    archive.write(file, file.relative_to(elsewhere))
        return cls(path, packed.getvalue())

    def name_after(self, entry_id: int) -> None:
        """The folder of an earlier journal makes way. One that cannot be renamed keeps its name."""
        path = Path(self.path)
        target = path.with_name(str(entry_id))
        with contextlib.suppress(OSError):
            if self.packed is not None:
                zipfile.ZipFile(io.BytesIO(self.packed)).extractall(path)
            if target.exists():
                others = (path.with_name(f"{entry_id} (earlier {k})") for k in itertools.count(1))
                target.rename(next(other for other in others if not other.exists()))
            self.path, self.packed = str(path.rename(target)), None


class Readings(dict[str, Any]):
    """A solver's measurements, with what else a `DesignProblem` wants to know."""

    error = ""  # why some are missing
    folder: Folder | None = None


class SolverError(RuntimeError):
    """Its text says all that there is to say, so it needs no traceback."""

    folder: Folder | None = None
