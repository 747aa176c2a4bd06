"""The package as a whole: its layers, its public names and its compiled code."""

import ast
import graphlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pymoo_manyobj

PACKAGE = Path(pymoo_manyobj.__file__).parent
LAYERS = """
    checks patching progress_bar kernels tables rankings space trials problem storage problems indicators
    execution models engine operators algorithms decision plots study integration cli __main__ __init__
"""
RELEASED = """
    explore explain Normal Uniform Target Plateau predict verify Command
    AdaptiveMOEA AdaptiveMating AdaptiveSurvival CEGA Carside ClusteringSurvival CornerKneeIGD EDAMating
    FrontDistance GlobalDetrimentSurvival HybridMating Inverted MDFA MOEADT MOPSO MOPSOCDR MOPSOGD
    MultiDirectionalSurvival NSGA3EDA NearestGainSurvival NichingSurvival Polished RankingSurvival SMPSO
    SurrogateMOEA
    Scaled Shifted Study TransformedTchebycheff Water compare corners dtlz knee layered_directions load_study
    plot_boxes plot_convergence plot_parallel polish rankings reference_directions select_by_hypervolume wfg
    minimize_async read_journal
    maf select_evenly
    Binary Choice DesignProblem Integer Maximize Minimize Ordinal Real suggest to_frame
"""
RUN = """
from pymoo.optimize import minimize
from pymoo_manyobj import MDFA, dtlz
print(minimize(dtlz(2), MDFA(10), ("n_gen", 3), seed=1).F.sum())
"""


def imports():
    """For each file, the files that it imports: also inside functions, and for type checkers only."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = importlib.util.resolve_name(
                    "." * node.level + (node.module or ""), name.rpartition(".")[0]
                )
                for alias in node.names:
                    meant = (
                        f"{module}.{alias.name}",
                        f"{module}.{alias.name}.__init__",
                        module,
                        f"{module}.__init__",
                    )
                    graph[name].add(next(each for each in meant if each in paths))
    return graph


def test_imports_run_one_way():
    layers = LAYERS.split()
    for name, others in imports().items():
        for other in others:
            assert layers.index(other.split(".")[1]) <= layers.index(name.split(".")[1]), (
                f"{name} imports {other}"
            )


def test_no_files_import_each_other_in_a_circle():
    graph = imports()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_released_names_stay():
    assert all(getattr(pymoo_manyobj, name) for name in RELEASED.split())
    assert set(RELEASED.split()) == set(pymoo_manyobj.__all__)


def start(folder, **environment):
    return subprocess.Popen([sys.executable, "-c", RUN], cwd=folder, env=environment, stdout=subprocess.PIPE)


def test_workers_on_a_cold_cache_and_an_install_with_none_agree(tmp_path):
    # A file in place of each cache folder stops even root from writing.
    copy = shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = copy / "kernels" / "__pycache__"
    blocked.touch()
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    nowhere = os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    processes = [start(tmp_path, **environment) for environment in (cold, cold, cold, nowhere)]
    printed = {float(process.communicate()[0]) for process in processes}
    assert printed == {float(start(tmp_path, **cold).communicate()[0])}
