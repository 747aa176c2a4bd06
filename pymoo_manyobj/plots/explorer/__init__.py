"""The interactive page of a front.

`page` writes each `Front` that it is given into one HTML file: `data` is what it shows, `figures` are its two
Bokeh plots, and `assets` hold the layout and the scripts.
"""
