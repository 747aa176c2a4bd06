"""Loading a user's own algorithm or problem, named as `module:name` or `file.py:name`."""

import hashlib
import importlib
import importlib.util
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from .. import checks

ALIAS_PREFIX = "user_file_"  # of the module of a file that `import` would not find under its own name

Files = dict[Path, ModuleType]

_loaded: dict[str, ModuleType] = {}  # by the module's name


def load(name: str, files: Files | None = None) -> Any:
    """The object that `name` stands for. A file that is in `files` is not run again, and others are added."""
    source, _, attribute = name.rpartition(":")
    is_file = source.endswith(".py")
    if is_file and not Path(source).is_file():
        raise ValueError(f"cannot load {name!r}: there is no file {source}")
    try:
        module = _file_module(Path(source).resolve(), files) if is_file else _import(source)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {name!r}: {type(error).__name__}: {error}") from error
    if not hasattr(module, attribute):
        raise ValueError(f"{source} has no {attribute!r}.{checks.suggestion(attribute, dir(module))}")
    return getattr(module, attribute)


def loaded_files() -> set[str]:
    """The names of the modules that were loaded as `file.py`."""
    return {name for name, module in _loaded.items() if sys.modules.get(name) is module}


def is_importable(module: ModuleType) -> bool:
    return not module.__name__.startswith(ALIAS_PREFIX)


def _import(module: str) -> ModuleType:
    _search_also(Path.cwd())
    return importlib.import_module(module)


def _file_module(path: Path, files: Files | None) -> ModuleType:
    if files is None:
        return _run_file(path)
    if path not in files:
        files[path] = _run_file(path)
    return files[path]


def _run_file(path: Path) -> ModuleType:
    """The module stays in `sys.modules`, where a process pool looks up the functions that it is given."""
    _search_also(path.parent)
    name = _module_name(path)
    spec: Any = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = _loaded[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _module_name(path: Path) -> str:
    """The file's own name if importing that would give this file, as a spawned process must."""
    if path.stem in loaded_files():
        del sys.modules[path.stem]  # an earlier study's, and the file may have changed since
    if "." not in path.stem and path.stem not in sys.modules:
        importlib.invalidate_caches()
        spec = importlib.util.find_spec(path.stem)
        if spec and spec.origin and Path(spec.origin).resolve() == path:
            return path.stem
    return ALIAS_PREFIX + hashlib.sha256(os.fsencode(path)).hexdigest()[:10]


def _search_also(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
