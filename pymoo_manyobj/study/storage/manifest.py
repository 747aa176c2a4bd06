"""What a study's manifest records, and which plans may extend it."""

import platform
from collections.abc import Iterable
from importlib import metadata
from typing import Any

from ..plan import Instance, Plan
from ..running.trial import RunKey
from .first_release import difference, fingerprint
from .store import Store

LIBRARIES = ("pymoo_manyobj", "pymoo", "numpy", "scipy", "numba", "moocore")


def extended(manifest: dict[str, Any] | None, plan: Plan, store: Store) -> dict[str, Any]:
    """`manifest` with the plan added. Raises if the plan contradicts a finished run's settings."""
    manifest = manifest or {
        "paper": plan.paper,
        "metrics": plan.metrics,
        "seeds": [],
        "versions": [],
        "instances": [],
    }
    if manifest["paper"] != plan.paper:
        raise ValueError(f"{store.folder} holds another kind of study: choose another folder")
    entries = {(entry["problem"], entry["n_obj"]): entry for entry in manifest["instances"]}

    seeds = manifest["seeds"]

    def refuse(what: str, conflict: str) -> ValueError:
        return ValueError(
            f"{store.folder} holds a study with other settings{what}: {conflict}. "
            "Use the same settings, another name or another folder"
        )

    for instance in plan.instances:
        entry = _describe(instance)
        for key, old in entries.items():
            if (key == instance.key or not plan.paper) and (conflict := _other_budget(old, entry)):
                if has_runs(store, key, old["algorithms"], seeds):
                    raise refuse("", conflict)
                old |= {"evaluations": entry["evaluations"], "pop_size": entry["pop_size"]}
        if old := entries.get(instance.key):
            conflict = difference(old["settings"], entry["settings"])
            if has_runs(store, instance.key, old["algorithms"], seeds):
                if conflict:
                    raise refuse(f" for problem {instance.name!r}", conflict)
                entry["front_known"] = old["front_known"]
            for name, settings in entry["algorithms"].items():
                conflict = difference(old["algorithms"].get(name, {}), settings)
                if conflict and has_runs(store, instance.key, [name], seeds):
                    raise refuse(f" for algorithm {name!r}", conflict)
            entry["algorithms"] = old["algorithms"] | entry["algorithms"]
        entries[instance.key] = entry
    versions = {"python": platform.python_version()} | {name: _version(name) for name in LIBRARIES}
    return manifest | {
        "seeds": sorted({*manifest["seeds"], *plan.seeds}),
        "versions": manifest["versions"] + [versions] * (versions not in manifest["versions"]),
        "instances": list(entries.values()),
    }


def has_runs(store: Store, key: tuple[str, int], algorithms: Iterable[str], seeds: list[int]) -> bool:
    return any(_finished(store, RunKey(*key, name, seed)) for name in algorithms for seed in seeds)


def _describe(instance: Instance) -> dict[str, Any]:
    names = getattr(instance.problem, "objective_names", None)
    return {
        "problem": instance.name,
        "n_obj": instance.key[1],
        "evaluations": instance.evaluations,
        "pop_size": instance.pop_size,
        "front_known": instance.yardstick is not None,
        "objective_names": None if names is None else [str(name) for name in names],
        "settings": fingerprint(instance.problem),
        "algorithms": {name: fingerprint(algorithm) for name, algorithm in instance.algorithms.items()},
    }


def _other_budget(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    return difference(
        *({f".{name}": str(e[name]) for name in ("evaluations", "pop_size")} for e in (old, new))
    )


def _finished(store: Store, key: RunKey) -> bool:
    try:
        record = store.read_run(key)
    except ValueError:
        return False
    return record is not None and record.error is None


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "unknown"
