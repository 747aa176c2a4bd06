"""Doing a plan's missing runs, on this machine's cores or on a Dask cluster."""

import contextlib
import functools
import itertools
import os
import sys
import sysconfig
import threading
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from typing import Any

import cloudpickle
import joblib
from alive_progress import alive_bar

from ..plan import Instance, Plan
from ..storage.manifest import extended, has_runs
from ..storage.store import MANIFEST, DamagedFile, Store
from .trial import Record, RunKey, Task, perform


def execute(plan: Plan, store: Store, jobs: int | None, client: Any, progress: bool) -> None:
    """Only this process writes, each run as it ends, so workers need no shared disk."""
    n_jobs = jobs or joblib.cpu_count()
    payloads = {
        (*instance.key, name): _pickled(instance, name)
        if client or n_jobs > 1
        else (instance.problem, algorithm)
        for instance in plan.instances
        for name, algorithm in instance.algorithms.items()
    }
    manifest = extended(store.read_manifest() if (store.folder / MANIFEST).exists() else None, plan, store)
    store.write_manifest(manifest)
    entries = {(entry["problem"], entry["n_obj"]): entry for entry in manifest["instances"]}
    tasks = []
    for instance in plan.instances:
        keys = [RunKey(*instance.key, name, seed) for seed in plan.seeds for name in instance.algorithms]
        missing = [key for key in keys if _is_missing(store, key)]
        entry = entries[instance.key]
        in_use = has_runs(store, instance.key, entry["algorithms"], manifest["seeds"])
        yardstick = _settled_yardstick(store, instance, in_use) if entry["front_known"] else None
        tasks += [
            Task(key, payloads[key[:3]], instance.evaluations, instance.pop_size, yardstick)
            for key in missing
        ]
    tasks.sort(key=lambda task: task.key.seed)  # an interrupted study is then a smaller, balanced one
    records = _on_cores(tasks, n_jobs) if client is None else _on_cluster(tasks, client)
    with (
        contextlib.closing(records),
        alive_bar(
            len(tasks), title="runs", disable=not (progress and tasks), file=sys.stderr, enrich_print=False
        ) as bar,
    ):
        for record in records:
            store.write_run(record)
            bar()


def _is_missing(store: Store, key: RunKey) -> bool:
    try:
        record = store.read_run(key)
    except DamagedFile as damage:
        warnings.warn(f"{damage}, so it is run again", stacklevel=2)
        return True
    return record is None or record.error is not None


def _settled_yardstick(store: Store, instance: Instance, in_use: bool) -> Any:
    """The stored one, so that runs added later, by whatever release, are measured like the first."""
    if in_use:
        with contextlib.suppress(DamagedFile):
            return store.read_yardstick(*instance.key)
    if instance.yardstick is None:
        raise ValueError(f"the front of {instance.name!r} is missing from {store.folder} and no longer known")
    store.write_yardstick(*instance.key, instance.yardstick)
    return instance.yardstick


def _pickled(instance: Instance, name: str) -> bytes:
    """Classes from the user's own files go by value, since a cluster's workers cannot import them."""
    things = instance.problem, instance.algorithms[name]
    installed = tuple(sysconfig.get_path(kind) for kind in ("purelib", "platlib", "stdlib"))
    modules = {sys.modules.get(kind.__module__) for thing in things for kind in type(thing).__mro__}
    local = [
        module
        for module in modules
        if module
        and not (getattr(module, "__file__", None) or installed[0]).startswith(installed)
        and module.__name__.partition(".")[0] not in ("pymoo", "pymoo_manyobj")
        and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    ]
    try:
        with contextlib.suppress(Exception), _by_value(local):
            return cloudpickle.dumps(things)
        return cloudpickle.dumps(things)
    except Exception as error:
        raise TypeError(
            f"{name!r} on {instance.name!r} cannot be sent to other processes ({error}): "
            "use one job, or open pools, files and connections inside _evaluate"
        ) from error


@contextlib.contextmanager
def _by_value(modules: Iterable[Any]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _on_cores(tasks: list[Task], n_jobs: int) -> Generator[Record, None, None]:
    if n_jobs == 1 or not tasks:
        yield from map(perform, tasks)
        return
    parallel = joblib.Parallel(
        min(n_jobs, max(len(tasks), 2)), return_as="generator_unordered", batch_size=1, max_nbytes=None
    )
    try:
        yield from parallel(joblib.delayed(_perform_for)(os.getpid(), task) for task in tasks)
    except BrokenExecutor as error:
        raise ChildProcessError(
            "a worker process died, as by a crash in the problem or a lack of memory"
        ) from error


def _perform_for(caller: int, task: Task) -> Record:
    if os.getppid() == caller:
        _end_with(caller)
    return perform(task)


@functools.cache
def _end_with(parent: int) -> None:
    """After `kill -9`, joblib's workers would linger for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(tasks: list[Task], client: Any) -> Generator[Record, None, None]:
    from distributed import as_completed

    keys: dict[Any, RunKey] = {}
    waiting, running = iter(tasks), as_completed(loop=client.loop)
    try:
        while True:
            room = 4 * max(sum(client.nthreads().values()), 1) - len(keys)  # the cluster may grow
            for task in itertools.islice(waiting, max(room, 0)):
                future = client.submit(perform, task, pure=False)
                keys[future] = task.key
                running.add(future)
            if not keys:
                return
            future = next(running)
            key = keys.pop(future)
            try:
                record = future.result()
            except Exception as error:  # the worker died, or lacks this package
                record = Record(key, error=f"{type(error).__name__}: {error}")
            yield record
    finally:
        client.cancel(list(keys))
