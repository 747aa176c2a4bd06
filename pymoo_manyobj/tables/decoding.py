"""From a file to its text."""

from pathlib import Path

import chardet

from .wording import setting

MOST_MEGABYTES = 50
MOST_BYTES = MOST_MEGABYTES * 1_000_000

OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"\x1f\x8b": "a compressed file",
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
END_OF_FILE = "\x1a"  # old Windows programs write one


def decode(data: bytes, encoding: str | None = None) -> str:
    for start, kind in OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"it is {kind}: save the table as CSV or .xlsx")
    encoding = encoding or chardet.detect(data, max_bytes=MOST_BYTES, include_encodings=ENCODINGS)["encoding"]
    try:
        text = data.decode(encoding or "latin-1")  # of what is no text, the check below names the line
    except LookupError:
        raise ValueError(f"there is no encoding {encoding!r}: try utf-8, utf-16 or cp1252") from None
    except UnicodeError:
        raise ValueError(f"it is not {encoding} text: name its encoding with {setting('encoding')}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"line {line} has a zero byte, so it is damaged or not text: "
            f"save it as CSV, or name its encoding with {setting('encoding')}"
        )
    return text.replace("\ufeff", "").rstrip(END_OF_FILE)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise ValueError("there is no such file") from None
    except OSError as error:  # a folder, or a file that a spreadsheet has locked
        raise ValueError(str(error.strerror).lower()) from None
    if len(data) > MOST_BYTES:
        raise ValueError(f"it is larger than the limit of {MOST_MEGABYTES} MB: save fewer rows or columns")
    return data
