"""Input files as text, whatever encoding and line ends they were saved with."""

import codecs
from pathlib import Path

from fem_squirm import limits
from fem_squirm.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: Path, max_bytes: int = limits.FILE_BYTES) -> str:
    """The text of a file that is not empty, with a line feed at the end of each line."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            # A pipe has no size, so the limit is also held while reading.
            data = b"" if size > max_bytes else file.read(size or max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if max(size, len(data)) > max_bytes:
        raise InputError(f"{path} is too large: the limit is {max_bytes / 1e6:g} MB")
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive: save it as text (CSV)")
    text = _decode(data).replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file")
    if not text or text.isspace():
        raise InputError(f"{path} is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4 > 8 * head[1 - start :: 2].count(0):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:  # numbers and keys are ASCII, so a wrong code page changes neither
        return data.decode("cp1252", "replace")
