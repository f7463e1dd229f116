"""The syntax of an FCIDUMP file: a Fortran namelist, then lines of a value and four indices."""

import io
import re
import warnings
from dataclasses import dataclass

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.documents import FilePath, read_lines

_START = re.compile(rb"\s*[&$]\s*FCI(?:DUMP)?\b", re.IGNORECASE)
_END = re.compile(rb"[&$]\s*END\b|/|[&$][ \t]*$", re.IGNORECASE | re.MULTILINE)
_KEY = re.compile(r"\b([A-Z]\w{0,30})\s*=")
_NUMBERS = bytes.maketrans(b"Dd(),", b"EE   ")
_ROW = np.dtype([("value", float), ("indices", np.int64, 4)])
_BARE_EXPONENT = re.compile(rb"(?<=[\d.])(?=[+-]\d{3}\s)")
_LONGEST_LIST = 10_000


@dataclass(frozen=True, eq=False)
class FcidumpText:
    """The keys of the header, each with its words and line, and the rows below it."""

    path: FilePath
    keys: dict[str, tuple[list[str], int]]
    body: bytes
    first_line: int
    is_complex: bool

    def error(self, line: int, cause: str) -> ValueError:
        """An error that names the file and line."""
        return ValueError(f"{self.path}, line {line}: {cause}")

    def line_of(self, row: int) -> int:
        """The line that a row of ``rows`` came from."""
        filled = (k for k, line in enumerate(self.body.split(b"\n")) if line.strip())
        return self.first_line + next(k for count, k in enumerate(filled) if count == row)

    def integer(self, key: str, default: int | None = None) -> int:
        """The value of a key that holds one integer."""
        if key not in self.keys:
            if default is None:
                raise self.error(1, f"the header has no {key}.")
            return default
        words, line = self.keys[key]
        if len(words) != 1 or not re.fullmatch(r"(1\*)?[+-]?\d{1,18}", words[0], re.ASCII):
            raise self.error(line, f"{key} must be one integer, not {' '.join(words)[:40]!r}.")
        return int(words[0].rpartition("*")[2])

    def integers(self, key: str) -> list[int]:
        """The values of a key that holds a list, where 3*1 is 1, 1, 1. Empty if it is absent."""
        words, line = self.keys.get(key, ([], 0))
        numbers: list[int] = []
        for word in words:
            match = re.fullmatch(r"(?:(\d{1,3})\*)?([+-]?\d{1,9})", word, re.ASCII)
            if not match or len(numbers) > _LONGEST_LIST:
                raise self.error(line, f"{key} must be a list of integers, one an orbital.")
            numbers += [int(match[2])] * int(match[1] or 1)
        return numbers

    def flag(self, key: str) -> bool:
        """The value of a key that holds a logical or a 0 or 1. It is false if it is absent."""
        words, line = self.keys.get(key, (["0"], 0))
        word = " ".join(words).strip(".")
        if word not in ("0", "1", "T", "F", "TRUE", "FALSE"):
            raise self.error(line, f"{key} must be true or false, not {word[:40]!r}.")
        return word[0] in "1T"

    def rows(self) -> tuple[Array, Array]:
        """The values, and their four indices."""
        if not self.body.strip():
            raise self.error(self.first_line, "no integrals follow the header.")
        table = self._rows_at_once()
        if table is None:
            table = self._rows_one_by_one((5, 6) if self.is_complex or self.flag("TREL") else (5,))
        self.refuse(~(np.abs(table) < 1e100).all(axis=1), "a field is not a finite number.")
        values = table[:, 0] if table.shape[1] == 5 else table[:, 0] + 1j * table[:, 1]
        indices = table[:, -4:]
        whole = (indices == np.floor(indices)) & (indices >= 0) & (indices < 1e9)
        self.refuse(~whole.all(axis=1), "an orbital index is not a whole number from 0 to NORB.")
        return values if values.imag.any() else values.real, indices.astype(np.int64)

    def refuse(self, bad: Array | np.bool, cause: str) -> None:
        """Raises an error at the first row that ``bad`` marks, if there is one."""
        if bad.any():
            raise self.error(self.line_of(int(np.argmax(bad))), cause)

    def _rows_at_once(self) -> Array | None:
        """The fast way, for plain real values; None for anything else."""
        if self.body.translate(None, b"0123456789+-.Ee \t\n"):
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")  # NumPy before 2.3 only warns of an index like 1.5.
                rows = np.loadtxt(io.BytesIO(self.body), _ROW, ndmin=1, encoding="ascii")
        except (ValueError, DeprecationWarning):
            return None
        return np.column_stack([rows["value"], rows["indices"]])

    def _rows_one_by_one(self, widths: tuple[int, ...]) -> Array:
        """The slow way, which names a bad line, and knows complex values and Fortran's 1.0-100."""
        rows = []
        for number, line in enumerate(self.body.split(b"\n"), self.first_line):
            if not (words := _BARE_EXPONENT.sub(b"E", line).split()):
                continue
            if len(words) not in widths:
                raise self.error(
                    number, f"expected a value and four indices, but found {len(words)} fields."
                )
            try:
                row = [float(word.replace(b"_", b"?")) for word in words]
            except ValueError:
                raise self.error(number, "a field is not a number.") from None
            rows.append(row if len(row) == 6 else [row[0], 0.0, *row[1:]])
        return np.array(rows)


def split_fcidump(path: FilePath) -> FcidumpText:
    """Reads the header, and sets the rest aside."""
    content = read_lines(path)
    if b"!" in content:
        content = re.sub(rb"![^\n]*", b"", content)
    if not (start := _START.match(content)):
        raise ValueError(f"{path}, line 1: this is not an FCIDUMP file, which starts with &FCI.")
    if not (end := _END.search(content, start.end())):
        raise ValueError(f"{path}, line 1: the header never ends with &END or /.")
    line = 1 + content.count(b"\n", 0, start.end())
    pieces = _KEY.split(content[start.end() : end.start()].decode("latin-1").upper())
    body, first_line = content[end.end() :], 1 + content.count(b"\n", 0, end.end())
    text = FcidumpText(path, {}, body.translate(_NUMBERS), first_line, b"(" in body)
    line += pieces[0].count("\n")
    for key, value in zip(pieces[1::2], pieces[2::2], strict=True):
        words = value.replace(",", " ").split()
        if text.keys.setdefault(key, (words, line))[0] != words:
            raise text.error(line, f"{key} is given twice, with different values.")
        line += value.count("\n")
    return text
