"""Reading a page's data without a browser."""

import json
import re

import numpy as np


def data_in(text):
    return json.loads(re.search(r'<script type="application/json" id="data">(.*?)</script>', text)[1])


def objectives_in(text):
    return {objective["name"]: objective["values"] for objective in data_in(text)["objectives"]}


def shown_F(text):
    return np.array([objective["values"] for objective in data_in(text)["objectives"]]).T


def others_in(text):
    return {column["name"]: column["values"] for column in data_in(text)["others"]}
