"""Whose code something is: pymoo's or ours, an installed library's, or the user's own."""

import functools
import os
import sys
import sysconfig
from pathlib import PurePath
from typing import Any

FRAMEWORK = ("pymoo", "pymoo_manyobj")


def is_framework(definition: Any) -> bool:
    """Whether a class or a function belongs to pymoo or to this package."""
    return str(getattr(definition, "__module__", "")).partition(".")[0] in FRAMEWORK


def is_library(module_name: Any) -> bool:
    """Whether a module is pymoo's, ours, or any other that is not the user's own."""
    return str(module_name).partition(".")[0] in FRAMEWORK or is_installed(str(module_name))


@functools.cache
def is_installed(module_name: str) -> bool:
    """Whether a module belongs to Python or to an installed library, and not to the user's own files."""
    file = getattr(sys.modules.get(module_name), "__file__", None)
    if file is None:
        return module_name.partition(".")[0] in sys.stdlib_module_names
    in_a_library = {"site-packages", "dist-packages"}.intersection(PurePath(file).parts)
    return bool(in_a_library) or file.startswith(sysconfig.get_path("stdlib") + os.sep)
