"""A disk cache for compiled code that can never fail a run.

Numba's own trusts its files. A damaged one raises an error in every later process, or crashes it if the
damage lies in the machine code, and a full disk raises an error after a successful compilation.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class CheckedCache(FunctionCache):
    """An entry that cannot be read is compiled again, and one that cannot be written is not kept."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = CheckedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling garbage can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # saving reads the index, so replace it with an empty one
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(sig, data)


class CheckedFiles(IndexDataCacheFile):
    """Each data file holds a checksum, and says which source and argument types it was compiled for.

    Numba numbers the data files and writes the index first. So after an interrupted save, or when two
    processes save at once, the index can point to a sound file with the wrong code.
    """

    def save(self, key: Any, data: Any) -> None:
        content = dumps((self._origin(key), data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        if stored is None:
            return None
        checksum, content = stored
        if hashlib.sha256(content).digest() != checksum:
            return None
        origin, data = pickle.loads(content)
        return data if origin == self._origin(key) else None

    def _origin(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key
