"""Ten objectives on real data: a classifier's error on each digit, traded by ten class offsets.

Needs scikit-learn, which bundles the data (Alpaydin and Kaynak, UCI Machine Learning Repository).
"""

import sys

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from pymoo_manyobj import AdaptiveMOEA, knee

N_DIGITS = 10
N_COMPONENTS = 8  # so few that the classifier makes errors worth trading
MOST_OFFSET = 3.0  # in the classifier's scores, which are log-odds


class Digits(Problem):
    """A third of the rows train a small classifier, a third are optimised on, and a third are held out."""

    objective_names = tuple(f"error on {digit}" for digit in range(N_DIGITS))

    def __init__(self, held_out=False):
        super().__init__(n_var=N_DIGITS, n_obj=N_DIGITS, xl=-MOST_OFFSET, xu=MOST_OFFSET)
        images, labels = load_digits(return_X_y=True)
        all_rows = np.arange(len(labels))
        training, rest = train_test_split(all_rows, train_size=1 / 3, stratify=labels, random_state=0)
        optimised, unseen = train_test_split(rest, train_size=0.5, stratify=labels[rest], random_state=0)
        rows = unseen if held_out else optimised

        model = make_pipeline(PCA(N_COMPONENTS, svd_solver="full"), LinearDiscriminantAnalysis())
        model.fit(images[training], labels[training])
        # Rounded, because machines differ in the last bits.
        self.scores = model.decision_function(images[rows]).round(6)
        self.labels = labels[rows]

    def _evaluate(self, offsets, out, *args, **kwargs):
        scores = self.scores + offsets[:, None]  # by solution, image and digit
        wrong = scores.argmax(axis=2) != self.labels
        errors = [wrong[:, self.labels == digit].mean(axis=1) for digit in range(N_DIGITS)]
        out["F"] = np.column_stack(errors)


if __name__ == "__main__":
    evaluations = int(sys.argv[1]) if len(sys.argv) > 1 else 30_000
    res = minimize(Digits(), AdaptiveMOEA(), ("n_eval", evaluations), seed=1)
    choices = {
        "no offsets": np.zeros(N_DIGITS),
        "knee": res.X[knee(res.F)],
        "least worst": res.X[res.F.max(axis=1).argmin()],
    }
    problems = {"optimised rows": Digits(), "held-out rows": Digits(held_out=True)}
    for rows, problem in problems.items():
        for name, offsets in choices.items():
            errors = problem.evaluate(offsets)
            print(f"{rows:16}{name:13}mean error {errors.mean():.1%}, worst digit {errors.max():.1%}")
