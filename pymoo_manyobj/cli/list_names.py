"""`pymoo-manyobj list`"""

from argparse import ArgumentParser, Namespace

from .console import SUCCEEDED

SUMMARY = "List the names of algorithms and problems."
OBJECTIVES_OF_FAMILY = {"dtlz": "any number of", "wfg": "any number of", "maf": "3 or more", "zdt": "2"}


def add_arguments(parser: ArgumentParser) -> None:
    """It has none."""


def execute(arguments: Namespace) -> int:
    from ..study import names
    from ..study.report.text import Table

    rows = [
        [name, label, "pymoo" if name in names.STOCK else "ours"]
        for name, (label, _) in names.ALGORITHMS.items()
    ]
    print(Table("Algorithms", ["name", "method", "from"], rows).as_text())
    print("\nProblems")
    for family, n_obj in OBJECTIVES_OF_FAMILY.items():
        members = [name for name in names.PROBLEMS if name.startswith(family)]
        print(f"{' '.join(members)}: {n_obj} objectives")
    print("water (or wrm): storm drainage, 5 objectives and 7 constraints")
    print("carside: a car's side impact, 3 objectives and 10 constraints")
    examples = [f"{variant}-dtlz1" for variant in names.VARIANTS]
    print(f"Variants take a prefix: {', '.join(examples)}")
    print("\nYour own algorithm or problem is module:name or file.py:name")
    return SUCCEEDED
