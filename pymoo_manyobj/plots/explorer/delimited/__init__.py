"""Reading a CSV file as people save it. Where a file can be read in two ways, the reader asks.

`reader` takes the steps in order: `decoding` gives text, `splitting` gives rows of cells, `layout` finds the
header and the designs among them, and `numerals` reads the numbers. docs/exploring.md states the rules.
"""
