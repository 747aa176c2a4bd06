"""What a run's data say: which variables matter, which objectives conflict, and whether to go on.

`explain` is the entry. `importance` (with `inputs`), `essential`, `limits` and `progress` each answer one
question, `explanation` holds the answers, and `sentences` puts them into words.
"""
