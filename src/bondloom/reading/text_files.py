"""The records of a delimited text file, in whatever encoding and with whatever delimiter."""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from bondloom.reading.layout import HEADER_SEARCH_ROWS, Record
from bondloom.workspace import limits
from bondloom.workspace.errors import Fault, InputError

_DELIMITERS = ",;\t|"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Western text has an accent here and there. Runs of them are another script, and C3 followed by
# 80 to BF is UTF-8 with a fault elsewhere.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80")
_SAVE_AS_UTF8 = 'Save it as UTF-8, or name its code page in bondloom.toml: encoding = "cp1250".'


class TextFile:
    """`fit` scores a row as the header; the delimiter is the one that gives the best."""

    def __init__(
        self, content: bytes, label: str, encoding: str | None, fit: Callable[[list[str]], int]
    ) -> None:
        self._label = label
        self._content = content
        self.encoding = self._detect_encoding(encoding)
        opening = list(islice(self._lines(), HEADER_SEARCH_ROWS))
        self.delimiter = max(_DELIMITERS, key=lambda mark: _best_fit(opening, mark, fit))

    def records(self) -> Iterator[Record]:
        """Each record with the line on which it starts."""
        reader = csv.reader(
            self._lines(),
            delimiter=self.delimiter,
            skipinitialspace=True,
            strict=True,
        )
        line = 1
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            if "field limit" in str(error):
                limit = limits.CELL_CHARACTERS
                limits.enforce(limit + 1, limit, "characters in a cell", self._label, line)
            remedy = "Close every quote, and write a quote inside quoted text twice."
            fault = Fault(self._label, f"is not valid CSV ({error})", remedy, line)
            raise InputError(fault) from error

    def _lines(self) -> Iterator[str]:
        text = io.TextIOWrapper(io.BytesIO(self._content), self.encoding, newline="")
        limit = limits.LINE_CHARACTERS
        for number, line in enumerate(iter(lambda: text.readline(limit + 1), ""), start=1):
            if len(line) > limit:
                limits.enforce(len(line), limit, "characters in a line", self._label, number)
            if "\0" in line:
                remedy = "Check that it is a whole text file, and save it again."
                raise InputError(Fault(self._label, "has a NUL character", remedy, number))
            # A comment is no CSV, so its quotes need not pair. Joined files keep their marks.
            yield line.replace('"', "") if line.startswith("# ") else line.lstrip("\ufeff\x1a")

    def _detect_encoding(self, configured: str | None) -> str:
        content = self._content
        marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
        zeros = [content[start:200:2].count(0) for start in (0, 1)]
        if not marked and max(zeros) > 5 > min(zeros):
            marked = ["utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"]
        candidates = marked[:1] or ["utf-8"]
        errors = [self._first_error(candidates[0])]
        if (
            errors[0] is not None
            and not marked
            and (configured or not _NOT_WESTERN.search(content))
        ):
            candidates.append(configured or "cp1252")
            errors.append(self._first_error(candidates[1]))
        if errors[-1] is not None:
            cause = f"is not valid {' or '.join(candidates)} text"
            raise InputError(Fault(self._label, cause, _SAVE_AS_UTF8, errors[-1]))
        return candidates[-1]

    def _first_error(self, encoding: str) -> int | None:
        """The line of the first bytes that the encoding cannot read."""
        try:
            self._content.decode(encoding)
        except UnicodeError as error:
            return self._content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        return None


def gunzipped(packed: bytes, label: str) -> bytes:
    limit = limits.unpacked_bytes(len(packed))
    with gzip.open(io.BytesIO(packed)) as file:
        content = file.read(limit + 1)
    limits.enforce(len(content), limit, "bytes when unpacked, for a file of its size", label)
    return content


def _best_fit(lines: list[str], delimiter: str, fit: Callable[[list[str]], int]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    return max(((fit(row), len(row)) for row in rows), default=(0, 0))
