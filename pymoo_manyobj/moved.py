"""The modules that have moved since a release. Pickles name modules, so the old paths must resolve."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "algorithms.first_generation": "core.first_generation",
    "algorithms.outputs": "core.outputs",
    "algorithms.views": "core.views",
    "kernels.directions": "core.directions",
    "operators.budget": "core.budget",
    "operators.run": "core.run",
    "operators.solutions": "core.solutions",
    "study.drawing": "plots.drawing",
    "study.execution": "study.running.execution",
    "study.figures": "study.report.figures",
    "study.fingerprint": "core.fingerprint",
    "study.manifest": "study.storage.manifest",
    "study.outcomes": "study.scoring.outcomes",
    "study.plots": "plots.results",
    "study.statistics": "study.scoring.statistics",
    "study.store": "study.storage.store",
    "study.summary": "study.report.summary",
    "study.text": "study.report.text",
    "study.trial": "study.running.trial",
    "study.yardstick": "problems.yardstick",
}


class OldPaths:
    """An import hook that answers an old path with the module at the new one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, inner_path = name.partition(".")
        if package != __package__ or inner_path not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's default will do, as `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        package, _, old_path = module.__name__.partition(".")
        sys.modules[module.__name__] = importlib.import_module(f"{package}.{MOVED[old_path]}")


def resolve_old_paths() -> None:
    sys.meta_path.append(OldPaths())
