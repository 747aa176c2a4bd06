"""A laboratory's results, read by the names that the caller expects."""

import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pymoo_manyobj.tables import read_table

NAMES = ["cooling", "oven_heat", "gain"]
CLEAN = {"cooling": ["air", "none", "air"], "oven_heat": [60.5, 1250.0, 70.0], "gain": [1.25, "failed", None]}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, expected=NAMES):
        (tmp_path / "results.csv").write_text(text, encoding="utf-8")
        return read_table("results.csv", expected)

    return read


def cells(table, names=NAMES):
    return {name: list(table[name].cells) for name in names}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "cooling,oven_heat,gain\nair,60.5,1.25\nnone,1250,failed\nair,70,\n",
        "\ufeffCooling;Oven heat (°C);GAIN [dB]\nair;60,5;1,25\nnone;1.250;failed\nair;70\n",
        "Gain, v3\nby;Ann;7\n\ncooling;oven_heat;gain\n;°C;dB\nair;60,5;1,25\nnone;1250;failed\nair;70;NA",
        '# gain, "raw\ncooling\toven-heat/K\tgain\nair\t60.5\t1.25\n# later\nnone\t1250\tfailed\nair\t70\n',
        "cooling,oven_heat,gain [dB]\n,-,\nair,60.5 °C,1.25 dB\nnone,1250 °C,failed\nair,70 °C,\n",
        "# cooling oven_heat gain\nair 60.5 1.25\nnone 1250 failed\nair 70\n",
        "gain,oven_heat,cooling,\n1.25,60.5,air,redo\nfailed,1250,none,\n,70,air,\n",
    ],
)
def test_a_file_reads_as_a_clean_one(read, text):
    table = read(text)
    assert cells(table) == CLEAN
    np.testing.assert_array_equal(table.numbers("gain"), [1.25, np.nan, np.nan])
    assert table["gain"].failed.tolist() == [False, True, False]
    assert not table.notes


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cooling;oven_heat;gain\n", [[], [], []]),
        ("cooling;oven_heat;gain\n-;°C;dB\n", [[], [], []]),
        ("cooling;oven_heat;gain\nair;60,5;\nair;70;\n", [["air", "air"], [60.5, 70], [None, None]]),
        (
            "cooling,oven_heat,gain\nair,low,\nair,high,failed\n",
            [["air"] * 2, ["low", "high"], [None, "failed"]],
        ),
        ("cooling,oven_heat,gain\nair,low,\nair,high,3\n", [["air"] * 2, ["low", "high"], [None, 3]]),
    ],
)
def test_results_may_be_still_to_come(read, text, expected):
    assert list(cells(read(text)).values()) == expected


def test_a_single_column(read):
    assert read("gain\n1.5\n2.25\n")["gain"].cells == [1.5, 2.25]


def test_units_are_kept(read):
    table = read("cooling,oven_heat,Gain [dB]\n-,(°C),\nair,60,1\n")
    assert [column.unit for column in table.columns] == ["", "°C", "dB"]


def test_a_message_names_the_cell(read):
    table = read("Round 3\ncooling;oven_heat;gain\nair;1.250;3\n\nair;2.500;3x\n")
    with pytest.raises(ValueError, match=r"line 5, column gain of results\.csv has '3x'"):
        table.numbers("gain")
    with pytest.raises(ValueError, match=r"column oven_heat of results\.csv, line 3 has '1\.250', which is"):
        table.numbers("oven_heat")


def test_a_cell_in_another_unit_is_no_number(read):
    for text in ("a,gain [dB]\n1,3 V\n2,4 V\n", "a,gain\n1,3 V\n2,4 mV\n", "a,gain\n1,3 V\n2,4\n"):
        with pytest.raises(ValueError, match="line 2, column gain"):
            read(text).numbers("gain")


def test_the_closest_heading_gets_the_name(read):
    assert read("gain (std),Gain,r,R\n1,2,3,4\n", ["gain", "R", "r"]).names == [
        "gain (std)",
        "gain",
        "r",
        "R",
    ]
    assert read("gain/power,mass\n1,2\n", ["gain", "mass"]).names == ["gain/power", "mass"]
    with pytest.raises(ValueError, match=r"column 1 .* and column 2 .* could be gain"):
        read("gain [dB],gain [V/V]\n1,2\n")


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("A,1,8\nB,4,5\nC,2,3\nMittelwert,2.33,5.33\nMin,1,3\nMax,4,8\nStd,1.53,2.52", "A B C"),
        ("A,1,8\nB,3,6\nAverage,2,7\nC,5,1\nD,7,3\nAverage,6,2", "A B C D"),
        ("A,1,8\nB,4,5\nMean value,2.5,6.5\nStd. deviation,2.12,2.12", "A B"),
        ("A,1,8\nB,4,5\n,5,13", "A B"),
        ("Best,1,5\nA,1,8\nB,4,5", "A B"),
        ("A,1,8\nB,4,5\nMax,2,6", "A B Max"),
        ("min,1,8\nnone,4,5\nlast,3,3\nmean,9,1", "min none last mean"),
    ],
)
def test_a_summary_is_told_from_a_design_of_that_name(read, rows, kept):
    table = read(f"pooling,a,b\n{rows}\n", ["pooling", "a", "b"])
    assert table["pooling"].cells == kept.split()
    assert bool(table.notes) == (len(table) < len(rows.splitlines()))


def test_a_workbook(tmp_path):
    rows = [
        ["Round 3"],
        [],
        ["Cooling", "Oven heat", "Gain [dB]"],
        [None, "°C"],
        ["air", 60.5, "1,25"],
        ["none", 1250, "failed"],
        ["air", 70, None, "redo"],
    ]
    table = read_table(workbook(tmp_path / "lab.xlsx", notes=[["a", 1], ["b", 2]], results=rows), NAMES)
    assert cells(table) == CLEAN
    assert table["oven_heat"].unit == "°C"
    assert table.where(1, "gain").startswith("line 6, column gain of ")
    assert table.notes == ["of its 2 sheets, 'results' was read"]


def test_a_workbook_leaves_no_doubt_of_its_numbers_and_no_formula_passes_for_a_gap(tmp_path):
    table = read_table(
        workbook(tmp_path / "lab.xlsx", one=[["a", "b"], [1.234, 1], [2.345, "=A3"], [3.456, 3]])
    )
    assert table.numbers("a").tolist() == [1.234, 2.345, 3.456]
    with pytest.raises(ValueError, match=r"line 3, column b of .* has '=A3'"):
        table.numbers("b")


def test_a_data_frame():
    columns = {
        "Cooling": CLEAN["cooling"],
        "oven heat": [60.5, 1250, 70],
        "Gain (dB)": ["1.25", "failed", pd.NA],
    }
    table = read_table(pd.DataFrame(columns, index=[7, 8, 9]), NAMES)
    assert cells(table) == CLEAN
    assert table.where(1, "gain") == "row 8, column gain of the data frame"


@pytest.mark.parametrize(("source", "message"), [("nowhere.csv", "no such file"), (3, "not int")])
def test_what_is_no_table(source, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read_table(source)


def test_reading_a_csv_file_loads_no_large_library():
    code = (
        "import sys; from pymoo_manyobj.tables import read_table; read_table('examples/pumps.csv');"
        "assert not {'pandas', 'openpyxl', 'pymoo'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
