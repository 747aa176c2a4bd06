"""What a study's manifest records, and which plans may extend it."""

import platform
import warnings
from collections.abc import Iterable
from typing import Any

from ...problem.specification import specification_of
from ...space.json_values import to_json
from ...storage.inspection.fingerprint import Fingerprint, difference, fingerprint, uncovered
from ..plan import Instance, Plan
from . import first_release
from .record import RunKey, installed_version
from .store import DamagedFile, Store

LIBRARIES = ("pymoo_manyobj", "pymoo", "numpy", "scipy", "numba", "moocore")

Entry = dict[str, Any]  # what the manifest says of one instance


def extend(store: Store, plan: Plan) -> dict[str, Any]:
    """Add the plan to the stored manifest. Raises if it contradicts the settings of a finished run."""
    if store.has_manifest():
        manifest = store.read_manifest()
    else:
        manifest = {
            "paper": plan.paper,
            "metrics": plan.metrics,
            "seeds": [],
            "versions": [],
            "instances": [],
        }
    if manifest["paper"] != plan.paper:
        raise ValueError(f"{store.folder} holds another kind of study: choose another folder")

    entries = {(entry["problem"], entry["n_obj"]): entry for entry in manifest["instances"]}
    described = [_describe(instance) for instance in plan.instances]
    for instance, entry in zip(plan.instances, described, strict=True):
        for key, stored in entries.items():
            if key == instance.key or not plan.paper:  # only a paper's instances differ in their sizes
                _settle("pop_size", store, stored, entry, manifest["seeds"])
        if instance.key in entries:
            _settle("evaluations", store, entries[instance.key], entry, manifest["seeds"])
            entry = _merged(store, entries[instance.key], entry, instance, manifest["seeds"])
        entries[instance.key] = entry
    _warn_of_uncovered(described)

    versions = {"python": platform.python_version()} | {name: installed_version(name) for name in LIBRARIES}
    if versions not in manifest["versions"]:
        manifest["versions"].append(versions)
    manifest["seeds"] = sorted({*manifest["seeds"], *plan.seeds})
    manifest["instances"] = list(entries.values())
    store.write_manifest(manifest)
    return manifest


def has_runs(store: Store, key: tuple[str, int], algorithms: Iterable[str], seeds: list[int]) -> bool:
    return any(_is_finished(store, RunKey(*key, name, seed)) for name in algorithms for seed in seeds)


def stated_number(settings: Fingerprint, attribute: str) -> int | None:
    """A whole number in the stored settings of a problem or an algorithm, if they have it."""
    text = settings.get(f".{attribute}" if first_release.wrote(settings) else attribute, "")
    return int(text) if text.isdigit() else None


def _describe(instance: Instance) -> Entry:
    return {
        "problem": instance.name,
        "n_obj": instance.key[1],
        "evaluations": instance.evaluations,
        "pop_size": instance.pop_size,
        "front_known": instance.reference_front is not None,
        "objective_names": instance.objectives.names,
        "statement": to_json(specification_of(instance.problem).statement()),
        "settings": fingerprint(instance.problem),
        "algorithms": {name: fingerprint(algorithm) for name, algorithm in instance.algorithms.items()},
    }


def _settle(name: str, store: Store, stored: Entry, entry: Entry, seeds: list[int]) -> None:
    """An instance without a finished run takes on the new budget or size."""
    if stored[name] != entry[name]:
        if has_runs(store, (stored["problem"], stored["n_obj"]), stored["algorithms"], seeds):
            subject = f" for problem {stored['problem']!r}"
            raise _refusal(store, subject, f"{name} was {stored[name]} and is now {entry[name]}")
        stored[name] = entry[name]


def _merged(store: Store, stored: Entry, entry: Entry, instance: Instance, seeds: list[int]) -> Entry:
    """Settings without a finished run may change, so that a mistake can be put right in the same folder."""
    merged = entry | {"algorithms": stored["algorithms"] | entry["algorithms"]}
    if has_runs(store, instance.key, stored["algorithms"], seeds):
        if conflict := _conflict(stored["settings"], entry["settings"], instance.problem):
            raise _refusal(store, f" for problem {instance.name!r}", conflict)
        merged["front_known"] = stored["front_known"]
    for name, algorithm in instance.algorithms.items():
        conflict = _conflict(stored["algorithms"].get(name, {}), entry["algorithms"][name], algorithm)
        if conflict and has_runs(store, instance.key, [name], seeds):
            raise _refusal(store, f" for algorithm {name!r}", conflict)
    return merged


def _conflict(stored: Fingerprint, now: Fingerprint, thing: Any) -> str | None:
    if first_release.wrote(stored):
        return first_release.conflict(stored, thing)
    return difference(stored, now)


def _refusal(store: Store, subject: str, conflict: str) -> ValueError:
    return ValueError(
        f"{store.folder} holds a study with other settings{subject}: {conflict}. "
        "Use the same settings, another name or another folder"
    )


def _warn_of_uncovered(entries: list[Entry]) -> None:
    """One warning for the whole plan."""
    places = []
    for entry in entries:
        for owner, settings in [(entry["problem"], entry["settings"]), *entry["algorithms"].items()]:
            places += [f"{path} of {owner!r}" for path in uncovered(settings)]
    if places:
        warnings.warn(
            f"the study cannot read {', '.join(dict.fromkeys(places))}, so a change there is not covered by "
            "its check for changed data: after one, use another name or folder. Start the attribute's name "
            "with _ if it holds no data",
            stacklevel=6,  # the call of `compare`
        )


def _is_finished(store: Store, key: RunKey) -> bool:
    try:
        record = store.read_run(key)
    except DamagedFile:
        return False
    return record is not None and record.error is None
