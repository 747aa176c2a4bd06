"""`pymoo-manyobj explore`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .console import SUCCEEDED
from .tables import PROBLEM_HELP, add_column_arguments, add_dialect_arguments, print_account, problem_among

if TYPE_CHECKING:
    from ..decision.designs import Designs

SUMMARY = "Write a page on which to explore a front in a browser."
RUN_FLAGS = {"problem": "--problem", "n_obj": "--n-obj", "algorithms": "--algorithms", "seed": "--seed"}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="CSV or .xlsx files (50 MB at most) or journals, to lay over each other; or a study's folder. "
        f"{PROBLEM_HELP}",
    )
    parser.add_argument("--out", metavar="FILE", help="default: the first source's name with .html, here")
    add_column_arguments(parser)
    parser.add_argument("--names", nargs="+", metavar="NAME", help="a name for each objective")
    parser.add_argument("--title", help="the page's heading")
    parser.add_argument(
        "--picks", nargs="+", type=int, metavar="ROW", help="the first shortlist, by rows from 0"
    )
    add_dialect_arguments(parser)

    study = parser.add_argument_group("a study's runs")
    study.add_argument("--problem", metavar="NAME", help="needed if the study has several")
    study.add_argument("--n-obj", type=int, metavar="M", help="needed if the problem was run with several")
    study.add_argument("--algorithms", nargs="+", metavar="NAME", help="default: all")
    study.add_argument("--seed", type=int, help="default: the first")


def execute(arguments: Namespace) -> int:
    from ..plots.explorer.explore import explore

    problem, sources = problem_among(arguments.sources)
    paths = [Path(source) for source in sources]
    source: Any = paths
    title, study_title = arguments.title, None
    if any(path.is_dir() for path in paths):
        if len(arguments.sources) > 1:
            raise ValueError("a study's folder must be the only source")
        source, study_title = _study_runs(paths[0], arguments)
        title = title or study_title
    else:
        for name, flag in RUN_FLAGS.items():
            if getattr(arguments, name) is not None:
                cure = ". Name a problem's .toml file without a flag" if name == "problem" else ""
                raise ValueError(f"{flag} picks runs of a study, and {paths[0]} is no study's folder{cure}")
    page = explore(
        source,
        arguments.out or f"{paths[0].resolve().stem}.html",
        problem=problem,
        names=arguments.names,
        maximize=arguments.maximize,
        objectives=arguments.objectives,
        title=title,
        picks=arguments.picks,
        delimiter=arguments.delimiter,
        decimal=arguments.decimal,
        header=arguments.header,
        encoding=arguments.encoding,
    )
    for account in page.accounts if study_title is None else ():
        print_account(account)
    print(page)
    return SUCCEEDED


def _study_runs(folder: Path, arguments: Namespace) -> tuple[dict[str, "Designs"], str]:
    """One run of each algorithm on one instance, and a title for them."""
    from ..study.report.exploring import run_designs
    from ..study.storage.store import Store
    from ..study.study import load_study

    study = load_study(folder)
    runs = [run for run in study.runs if run["status"] != "error"]
    if not runs:
        raise ValueError(f"{folder} has no finished run")
    runs = _only(runs, "problem", arguments.problem)
    runs = _only(runs, "n_obj", arguments.n_obj)
    runs = _only(runs, "seed", runs[0]["seed"] if arguments.seed is None else arguments.seed)
    if arguments.algorithms:
        runs = [_only(runs, "algorithm", name)[0] for name in arguments.algorithms]
    problem, n_obj, seed = (runs[0][key] for key in ("problem", "n_obj", "seed"))
    entries = Store(folder).read_manifest()["instances"]
    entry = next(each for each in entries if (each["problem"], each["n_obj"]) == (problem, n_obj))
    sets = {}
    for run in runs:
        algorithm = run["algorithm"]
        X, F = study.solutions(problem, n_obj, algorithm, seed)
        sets[algorithm] = run_designs(f"the run of {algorithm}", X, F, entry)
    title = f"{problem}, {n_obj} objectives, seed {seed}"
    return sets, title if len(sets) > 1 else f"{runs[0]['algorithm']} on {title}"


def _only(runs: list[dict[str, Any]], key: str, wanted: Any) -> list[dict[str, Any]]:
    """The runs with the `wanted` value. None will do where all have the same."""
    from ..tables.wording import listed

    values = list(dict.fromkeys(run[key] for run in runs))
    if wanted is None and len(values) == 1:
        return runs
    if wanted not in values:
        flag = RUN_FLAGS.get(key, "--algorithms")
        cause = "the study has several" if wanted is None else f"it has no finished run with {wanted!r}"
        raise ValueError(f"give {flag} one of {listed(values, most=30)}: {cause}")
    return [run for run in runs if run[key] == wanted]
