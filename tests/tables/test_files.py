"""Files as people save them give the page of a clean file, or a message that names the cure."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pymoo_manyobj import explore
from pymoo_manyobj.tables import Dialect, read_table
from pymoo_manyobj.tables.decoding import MOST_BYTES
from pymoo_manyobj.tables.numerals import readings
from pymoo_manyobj.tables.table import MOST_ROWS
from tests.plots.explorer.pages import data_in, objectives_in, others_in, shown_F

CLEAN = {"cost": [1200.5, 900.0], "mass": [-0.25, 3.0]}
NAMES = ["cost", "Größe", "mass, dry", 'the "best" life', "Δp; max", "€ a year", "wear (mm)", "CO2"]
WORDS = ["A", "design 12", "wide, low", "a;1;b", 'a 5" pipe', "Müller", "=1+1", "3 1 2", "[3,1,2]", "#4"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "front.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return explore(path, **options).html

    return read


@st.composite
def saved_tables(draw):
    """Numbers, the rows that hold them, and a way to save those."""
    n_rows, n_obj = draw(st.integers(2, 6)), draw(st.integers(2, 5))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    scales = 10.0 ** rng.integers(-6, 8, n_obj)
    F = (rng.normal(size=(n_rows, n_obj)) * scales).round(draw(st.sampled_from([0, 2, 3, 12])))
    names = draw(st.none() | st.permutations(NAMES).map(lambda names: names[:n_obj]))
    words = draw(st.none() | st.lists(st.sampled_from(WORDS), min_size=n_rows, max_size=n_rows))
    way = {
        "place": draw(st.integers(0, n_obj)),
        "delimiter": draw(st.sampled_from(",;\t")),
        "decimal": draw(st.sampled_from(".,")),
        "grouped": draw(st.booleans()),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        "newline": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "title": draw(st.sampled_from([None, "Results", "Front of run 3"])),
        "padded": draw(st.booleans()),
        "empty_rows": draw(st.lists(st.integers(0, n_rows + 1), max_size=3)),
        "encoding": draw(st.sampled_from(ENCODINGS)),
    }
    if names and way["encoding"] == "cp1252":
        names = [name.replace("Δ", "d") for name in names]
    return F, names, words, way


def saved(F, names, words, way):
    def numeral(value):
        text = f"{value:,}" if way["grouped"] else repr(value)
        text = text.removesuffix(".0")
        return text.translate(str.maketrans(".,", ",.")) if way["decimal"] == "," else text

    rows = [[numeral(value) for value in row] for row in F.tolist()]
    header = list(names or ())
    if words:
        header.insert(way["place"], "label")
        for row, word in zip(rows, words, strict=True):
            row.insert(way["place"], word)
    padding = [""] * len(rows[0]) if way["padded"] else []
    if names:
        rows.insert(0, header)
    for place in way["empty_rows"]:
        rows.insert(place, padding)
    if way["title"]:
        rows.insert(0, [way["title"], *padding[1:]])
    text = io.StringIO()
    options = {"delimiter": way["delimiter"], "quoting": way["quoting"], "lineterminator": way["newline"]}
    csv.writer(text, **options).writerows(rows)
    return text.getvalue().encode(way["encoding"])


def contents(path, **dialect):
    """The table, and the numbers of its columns that hold no words."""
    table = read_table(path, dialect=Dialect(**dialect))
    numeric = [column for column in table.columns if column.mostly_numbers]
    return table, np.array([table.numbers(column) for column in numeric]).T


@settings(max_examples=120)
@given(saved_tables())
def test_random_tables_come_back_however_they_were_saved(tmp_path_factory, table):
    F, names, words, way = table
    # Between commas, 1.234 has a decimal point unless another cell says otherwise.
    assume(not (way["delimiter"] == way["decimal"] == "," and way["grouped"]))
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes(saved(*table))
    try:
        table, numbers = contents(path)
    except ValueError as error:
        # Only 1.234 or 1,234, or a first row 0,1, may need an answer, and the flag that is named settles it.
        if "--decimal" in str(error):
            table, numbers = contents(path, decimal=way["decimal"])
        else:
            assert "--header 0" in str(error) and F[0].tolist() == list(range(F.shape[1]))
            table, numbers = contents(path, header=0, decimal=way["decimal"])
    np.testing.assert_array_equal(numbers, F)
    assert [column.name for column in table.columns if column.mostly_numbers] == (names or [""] * F.shape[1])
    assert [column.cells for column in table.columns if not column.mostly_numbers] == (
        [words] if words else []
    )
    assert not table.notes


@pytest.mark.parametrize(
    "content",
    [
        "cost;mass\r\n1.200,5;-0,25\r\n900;3\r\n",
        'cost,mass\n"1,200.50",-.25\n9E2,+3\n',
        "cost\tmass\n1\u202f200,5\t−0,25\n900\t3",
        "cost,mass\n１２００．５,－０．２５\n900,3\n",
        "sep=|\ncost|mass\n1'200.5|(0.25)\n900|3\n",
        "cost;mass\n1200,50 €;-25 %\n900,00 €;300%\n",
        " cost , mass ,\n 1200.5 , -0.25 ,\n,,\n 900 , 3 ,\n\x1a",
        "Front, run 3, as of 2024-01-05\nseed,1\n\ncost,mass\n1200.5,-0.25\n900,3\n",
        "Front, final, mine\ncost,mass\n1200.5,-0.25\n900,3\n",
        "# cost mass\n1.2005D+03 -2.5e-01\n  900.     3\n",
        "! Pareto front\ncost mass\n1200.5   -0.25\n900\t3\n",
        "cost mass\n1200,5 -0,25\n900 3\n",
        ",,\n,cost,mass\n,1200.5,-0.25\n,900,3\n",
    ],
)
def test_the_page_is_that_of_a_clean_file(read, content):
    assert read(content) == read("cost,mass\n1200.5,-0.25\n900,3\n")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("cost,mass\n1200.5,-0.25\ncost,mass\n900,3\nSource: us, last year, by hand\n", "line 3, 5"),
        ("name,cost,mass\nA,1200.5,-0.25\nB,900,3\nTotal,2100.5,2.75\n", "total or an average: line 4"),
        ("cost,mass\n5,\n1200.5,-0.25\n7,#DIV/0!\n900,3\ninf,1\n", "infinite objective: row 0, 2, 4"),
    ],
)
def test_what_is_left_out_is_said(read, content, note):
    with pytest.warns(UserWarning, match=note):
        page = read(content)
    assert objectives_in(page) == CLEAN
    assert note in data_in(page)["notes"][0]


@pytest.mark.parametrize(
    ("content", "message", "answer", "expected"),
    [
        (
            "a;b\n1.234;5\n2.500;6\n",
            "line 2 has '1.234'.*--decimal",
            {"decimal": ","},
            [[1234, 5], [2500, 6]],
        ),
        ('a,b\n"1,234",5\n7,6\n', "line 2 has '1,234'.*--decimal", {"decimal": ","}, [[1.234, 5], [7, 6]]),
        ("a,b\nleft,right\n1,2\n", "line 1 .* line 2 .*--header", {"header": 1}, [[1, 2]]),
        ("0,1\n0.5,0.3\n", "line 1 .*--header 0", {"header": 0}, [[0, 1], [0.5, 0.3]]),
        ("cost,2030\n1,2\n3,4\n", "line 1 .*--header 1", {"header": 1}, [[1, 2], [3, 4]]),
        (
            "a,b,c\n1,2,x\n3,4,5\n6,7,8\n",
            "line 2, column c of .* has 'x'.*--objectives",
            {"objectives": "a"},
            [[1], [3], [6]],
        ),
        ("a:b\n1:2\n", "--delimiter", {"delimiter": ":"}, [[1, 2]]),
        ("費用、円,b\n1,2\n".encode("shift_jis"), "--encoding", {"encoding": "shift_jis"}, [[1, 2]]),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, message, answer, expected):
    with pytest.raises(ValueError, match=message):
        read(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert shown_F(read(content, **answer)).tolist() == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (" \n", {}, "empty"),
        ("cost,mass\n", {}, "no column of numbers"),
        (b"PK\x03\x04\x14\0", {}, "workbook.*save the table as CSV"),
        (b"\x89PNG\0\0\0\0\0\0", {}, "not text"),
        ("cost,mass\n1,2\n3,4\0\n", {}, "line 3 has a zero byte"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", {}, "line 1"),
        ("a,b\n1,2\n3,4,5\n6,7\n", {}, "line 3 has 3 cells, but the header has 2"),
        ("a;b\n1,5;1\n2.5;2\n", {}, "line 3 has '2.5' with a decimal point, but line 2 has '1,5'"),
        ("a;b\n1,5;1\n", {"decimal": "."}, "line 2 has '1,5', which does not fit --decimal"),
        ('a,b,c\n1,2,x\n3,4,"open\n5,6,y\n7,8,z\n', {}, "quotation mark"),
        ("a,b\n1,2\n", {"header": 7}, "line 7 is empty"),
        ("a,b\n1,2\n", {"encoding": "klingon"}, "no encoding 'klingon'"),
        ("a,b\n1,2\n", {"delimiter": "::"}, "one character"),
        ("a,b\n1,2\n", {"decimal": "dot"}, "decimal must be"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_files_past_the_limits_are_refused(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 50 MB"):
        explore(tmp_path / "huge.csv")
    with pytest.raises(ValueError, match="at most 50,000 designs"):
        read("1,2\n" * 2 * MOST_ROWS)


@pytest.mark.parametrize("options", [{}, {"index": False}, {"sep": ";", "decimal": ","}])
def test_what_pandas_saves(read, options):
    F = np.random.default_rng(1).random((4, 3))
    for columns in (None, ["a", "b", "c"]):
        page = read(pd.DataFrame(F, columns=columns).to_csv(**options))
        np.testing.assert_array_equal(shown_F(page), F)


@pytest.mark.parametrize("units", ["-,[EUR],(kg)", ",EUR,kg"])
def test_a_row_of_units_is_not_taken_for_the_header(read, units):
    assert objectives_in(read(f"name,cost,mass\n{units}\nA,1200.5,-0.25\nB,900,3\n")) == CLEAN


def test_other_columns_stay_as_they_are_written(read):
    page = read("ID,code,x1,cost,mass,note\n1,007,0.5,1200.5,-0.25,\n2,012,NA,900,3,two\n", objectives="4-5")
    assert objectives_in(page) == CLEAN
    assert others_in(page) == {"ID": [1, 2], "code": ["007", "012"], "x1": [0.5, None], "note": [None, "two"]}


@pytest.mark.parametrize(
    "cell", ["1.2.3", "01.02.2024", "2024-01-05", "12:30", "1_000", "3D", "1d3", "e5", "-", "1 2"]
)
def test_text_that_resembles_a_number_is_none(cell):
    assert readings(cell) == (None, None)
