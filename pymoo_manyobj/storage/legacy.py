"""Opens the pickles of earlier releases, which name the modules and classes of their time."""

import functools
import gc
import importlib
import sys
import types
from importlib.machinery import ModuleSpec
from typing import Any

PACKAGE = __name__.partition(".")[0]

# Modules with classes that live on.
MOVED = {
    "algorithms.adaptive_moea": "algorithms.adaptive.algorithm",
    "algorithms.cega": "algorithms.published.cega",
    "algorithms.mdfa": "algorithms.published.mdfa",
    "algorithms.moead_t": "algorithms.published.moead_t",
    "algorithms.mopso": "algorithms.published.mopso",
    "algorithms.mopso_cdr": "algorithms.published.mopso_cdr",
    "algorithms.mopso_gd": "algorithms.published.mopso_gd",
    "algorithms.nsga3_eda": "algorithms.published.nsga3_eda",
    "algorithms.smpso": "algorithms.published.smpso",
    "algorithms.surrogate_moea": "algorithms.surrogate.algorithm",
    "algorithms.swarm": "algorithms.published.swarm",
    "core.journal.reading": "storage.journal.reading",
    "core.json_values": "space.json_values",
    "core.solutions": "space.solutions",
    "decision.polishing": "decision.polish.polish",
    "journal.reading": "storage.journal.reading",
    "legacy": "storage.legacy",
    "operators.adaptive_mating": "algorithms.adaptive.mating",
    "operators.adaptive_survival": "algorithms.adaptive.survival",
    "operators.solutions": "space.solutions",
    "problems.yardstick": "problems.reference_front",
    "space.design_problem": "problem.design_problem",
    "space.goals": "problem.goals",
    "study.outcomes": "study.scoring.outcomes",
    "study.plots": "plots.results",
    "study.statistics": "study.scoring.statistics",
    "study.store": "study.storage.store",
    "study.summary": "study.report.summary",
    "study.text": "study.report.text",
    "study.trial": "study.running.trial",
    "study.yardstick": "problems.reference_front",
} | {
    f"decision.explaining.{name}": f"decision.explain.{name}"
    for name in ("explanation", "importance", "limits", "progress")
}
RENAMED = {"Yardstick": "ReferenceFront", "Contest": "RankSumComparison", "Duel": "PairwiseTest"}

# Modules whose classes held working memory. Where one is gone, its classes open as `Placeholder`.
OF_WORKING_MEMORY = """
    algorithms.final_selection algorithms.noise algorithms.outputs core core.declarations core.duplicates
    core.journal core.journal.recorder core.ledger core.outputs core.run core.seen core.variables
    decision.explaining journal
    kernels.covariance kernels.failures kernels.scaling kernels.strategy models.acquisition models.aims
    models.constraints models.equalities models.features models.fitting models.frame models.gaussian_process
    models.knowledge models.learner models.likelihood models.objectives models.proposer models.search
    models.smoother models.trend models.warping operators.children operators.children.aim
    operators.children.crossing operators.children.descent operators.children.episode
    operators.children.episodic operators.children.jump operators.children.kind operators.children.outposts
    operators.children.own operators.children.projection operators.children.roles operators.children.stride
    operators.ranking operators.ranking.ranker operators.ranking.relaxation operators.run
"""


# Old modules


class Placeholder:
    """Holds the attributes of an object whose class is gone."""

    def __new__(cls, *args: Any) -> "Placeholder":
        return super().__new__(cls)

    def __init__(self, *args: Any) -> None:
        """An enumeration's member is pickled as a call."""


class OldModules:
    """An import hook, which is asked only for what cannot be found."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old_path = name.partition(".")
        if package != PACKAGE or not (old_path in MOVED or old_path in OF_WORKING_MEMORY.split()):
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's default will do."""

    def exec_module(self, module: types.ModuleType) -> None:
        new_path = MOVED.get(module.__name__.partition(".")[2])
        vars(module)["__getattr__"] = functools.partial(_old_name, new_path)


def _old_name(new_path: str | None, name: str) -> Any:
    module = new_path and importlib.import_module(f"{PACKAGE}.{new_path}")
    if not name.startswith("__") and hasattr(module, RENAMED.get(name, name)):
        return getattr(module, RENAMED.get(name, name))
    if name.lstrip("_")[:1].isupper():
        return Placeholder
    raise AttributeError(name)


def resolve_old_modules() -> None:
    sys.meta_path.append(OldModules())


# Old attributes


def checkpoint_of(thing: Any, attributes: dict[str, Any]) -> dict[str, Any]:
    """What `checkpoint.py` would have saved of an algorithm or an operator with these attributes."""
    state = dict(attributes)
    if "_saved" in state:  # an algorithm
        saved_at, state["archive_settings"] = state.pop("_saved")
        if state["problem"] is not None:
            state["run"] = _run_of(thing, state) | {"saved_at": saved_at}
        state = {name: value for name, value in state.items() if name not in _OF_THE_OLD_LOOP.split()}
        state.setdefault("n_offsprings", state["pop_size"])
    return {"format": 0, "state": state, "working_memory": None}


_OF_THE_OLD_LOOP = """
    _asked _given _has_converged _has_stored _is_handed_out _is_replaying _known _ledger _n_done
    _n_eval_seen _newest _recent _recorder _selects_thriftily _slots _started _tolerances _turn _views
    _warned _x_type
"""


def _run_of(algorithm: Any, old: dict[str, Any]) -> dict[str, Any]:
    """See `engine/assembly.py`."""
    import numpy as np  # not at the top, since the command line starts without it

    variables = getattr(old["context"], "variables", None)  # 0.1.0 knew only a box
    n_generations, known = old.get("_n_done", 0), old["_known"]
    run = {
        "has_codes": not hasattr(variables, "dtype") or hasattr(variables, "names"),
        "dtype": np.dtype(old["_x_type"] if variables is None else variables.dtype).str,
        "given": old["_given"],
        "n_told": old["evaluator"].n_eval,
        "n_generations": n_generations,
        "generation_size": old.get("n_offsprings", old["pop_size"]),
        "newest": old.get("_newest"),
        "is_started": old.get("_started", False),
        "has_warned": old.get("_warned", False),
        "has_begun": n_generations > 0 or old.get("_asked") is not None or old.get("_ledger") is not None,
        "turn": old.get("_turn", 0),
        "n_earlier": len(known or ()),
        "ordinary_magnitudes": old["_reader"]._screen.magnitude,
        "has_row_keys": False,
        "told": np.empty(0, dtype=np.uint64),
        "journal": _journal_of(old.get("_recorder")),
        "result": None,
        "views": ResultOfPickle(algorithm),
    }
    return run | _designs_of(old) | _history_of(old)


def _designs_of(old: dict[str, Any]) -> dict[str, Any]:
    import numpy as np

    from ..space.point_keys import point_keys

    none = old["_given"][:0]

    def batch(
        parts: list[Any], first_ticket: int, slots: Any = None, is_given: Any = False
    ) -> dict[str, Any]:
        codes = np.concatenate(parts) if parts else none
        rows = np.arange(len(codes))
        return {
            "codes": codes,
            "keys": point_keys(codes),
            "slots": rows if slots is None else slots,
            "tags": np.zeros_like(rows),
            "tickets": first_ticket + rows,
            "is_given": np.full(len(rows), is_given, dtype=bool),
        }

    ledger, asked = old.get("_ledger"), old.get("_asked")
    told = [old["_known"]] if old["_known"] and not old.get("_n_done") else []
    run: dict[str, Any] = {}
    if ledger is not None:
        pending = batch([point.codes for point in ledger.pending.values()], 1)
        is_given = [point.is_given for point in ledger.queue]
        queue = batch([point.codes for point in ledger.queue], len(ledger.pending) + 1, is_given=is_given)
        told += ledger.told
        run = {"works_ahead": True, "n_told": ledger.n_told, "generation_size": ledger.generation_size}
        run["n_in_generation"] = ledger.n_told_in_generation
    elif asked is not None and len(asked):
        pending, queue = batch([asked], 1, old.get("_slots")), batch([], 1)
        run = {"n_told": old["_n_eval_seen"], "generation_size": len(asked)}
    else:
        pending = queue = batch([], 1)
        run = {"has_begun": bool(old.get("_n_done"))}
    waiting = [(part, batch([part.X], -len(part))) for part in told]
    n_tickets = len(pending["codes"]) + len(queue["codes"])
    return run | {"pending": pending, "queue": queue, "waiting": waiting, "n_tickets": n_tickets}


def _history_of(old: dict[str, Any]) -> dict[str, Any]:
    import numpy as np

    from ..space.point_keys import point_keys

    duplicates = old.get("_duplicates")
    keys = list(duplicates._seen._places)[: duplicates._seen._length] if duplicates else []
    seen = [np.frombuffer(b"".join(keys), dtype=np.uint64)]
    seen += [point_keys(old[name].X) for name in ("members", "_known") if old.get(name)]
    return {
        "seen": np.concatenate(seen),
        "everything": duplicates and duplicates._evaluated,
        "is_used_up": bool(duplicates and duplicates.used_up),
    }


def _journal_of(recorder: Any) -> dict[str, Any] | None:
    if recorder is None:
        return None
    private = ("run", "identity", "taken_up_to", "taken_beyond")
    return {"name": recorder.name, "path": recorder.path} | {
        key: vars(recorder)[f"_{key}"] for key in private
    }


class ResultOfPickle(dict):
    """An algorithm's views, with the result that it gave then. Today's final selection may be another.

    Those releases pickled the result only in the `Result` that holds the algorithm. That is pymoo's class,
    and is filled after the algorithm is, so it can only be looked for when `opt` is first read.
    """

    def __init__(self, algorithm: Any) -> None:
        super().__init__()
        self._algorithm = algorithm

    def get(self, name: Any, default: Any = None) -> Any:
        if name == "result" and self._algorithm is not None:
            for holder in gc.get_referrers(self._algorithm):
                fields = holder if isinstance(holder, dict) else getattr(holder, "__dict__", {})
                if fields.get("algorithm") is self._algorithm and fields.get("opt") is not None:
                    self.setdefault(name, fields["opt"])
            self._algorithm = None
        return super().get(name, default)
