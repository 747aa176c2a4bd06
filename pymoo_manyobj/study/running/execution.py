"""Doing the runs of a plan that a study's folder lacks."""

import contextlib
import warnings

from ...problems.reference_front import ReferenceFront
from ...progress_bar import progress_bar
from ..plan import Instance, Plan
from ..storage.manifest import extend, has_runs
from ..storage.record import RunKey
from ..storage.store import DamagedFile, Store
from .dispatch import Dispatcher
from .trial import Task


def execute(plan: Plan, store: Store, dispatcher: Dispatcher, progress: bool) -> None:
    """Only this process writes, each run as it ends, so workers need no shared disk."""
    tasks = _missing_tasks(plan, store, dispatcher)
    with dispatcher.records(tasks) as records, progress_bar("runs", len(tasks), progress) as tick:
        for record in records:
            store.write_run(record)
            tick()


def _missing_tasks(plan: Plan, store: Store, dispatcher: Dispatcher) -> list[Task]:
    # First, so that a problem that cannot be sent is refused before anything is written.
    originals_of = {
        (instance.key, name): dispatcher.run_inputs(instance, name)
        for instance in plan.instances
        for name in instance.algorithms
    }
    manifest = extend(store, plan)
    entries = {(entry["problem"], entry["n_obj"]): entry for entry in manifest["instances"]}
    tasks = []
    for instance in plan.instances:
        entry = entries[instance.key]
        reference_front = None
        if entry["front_known"]:
            in_use = has_runs(store, instance.key, entry["algorithms"], manifest["seeds"])
            reference_front = _settled_reference_front(store, instance, in_use)
        for name in instance.algorithms:
            for seed in plan.seeds:
                key = RunKey(*instance.key, name, seed)
                if _is_missing(store, key):
                    run_inputs = originals_of[instance.key, name]
                    tasks.append(
                        Task(key, run_inputs, instance.evaluations, instance.pop_size, reference_front)
                    )
    tasks.sort(key=lambda task: task.key.seed)  # an interrupted study is then a smaller, balanced one
    return tasks


def _is_missing(store: Store, key: RunKey) -> bool:
    try:
        record = store.read_run(key)
    except DamagedFile as damage:
        warnings.warn(f"{damage}, so it is run again", stacklevel=2)
        return True
    return record is None or record.error is not None


def _settled_reference_front(store: Store, instance: Instance, in_use: bool) -> ReferenceFront:
    """The stored one, so that runs added later, by whatever release, are measured like the first."""
    if in_use:
        with contextlib.suppress(DamagedFile):
            return store.read_reference_front(*instance.key)
    if instance.reference_front is None:
        raise ValueError(f"the front of {instance.name!r} is missing from {store.folder} and no longer known")
    store.write_reference_front(*instance.key, instance.reference_front)
    return instance.reference_front
