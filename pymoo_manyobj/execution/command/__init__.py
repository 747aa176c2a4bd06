"""A solver that reads input files and writes output files, as a simulator.

`command` is the entry. `inputs` fills a fresh folder, `process` runs the solver there, `readings` finds the
measurements, and `statement` makes it all from a TOML file.
"""
