"""The syntax of an xyz file: for each geometry, a count, a comment and a line for each atom."""

import math
import re
import warnings
from dataclasses import dataclass
from typing import NamedTuple

from qiskit_nature.constants import PERIODIC_TABLE

from qiskit_tt_mappers.documents import FilePath, read_lines
from qiskit_tt_mappers.io.xyz.comment import Claim, read_comment, unit_named

MAX_ATOMS = 999
_LONGEST_LINE = 20_000
_CHARGE_ROUNDING = 0.05
"""How far from whole a column's sum may be and still count. More would trust partial charges."""
_ELEMENTS = {"D": "H", "T": "H"} | {
    key: name for k, name in enumerate(PERIODIC_TABLE) if k for key in (str(k), name.upper())
}
_COUNT = re.compile(r"\s*([0-9]{1,9})(?:[\s,]+([^\W\d][\w.]*))?[\s,]*")
_LABEL = re.compile(r"([A-Z]{1,2})(?:[_-]?[0-9]\w*'*|_\w+)?|([0-9]{1,3})", re.ASCII)
_GHOST = re.compile(r"(?:GHOST[-_:]?|X[-_:](?=[A-Z])|@)(.+)|GH\((.+)\)|(.+)(?::|-BQ)")
_DUMMY = re.compile(r"(XX?|BQ)[0-9]*")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(E[+-]?[0-9]+)?")
_PROTEIN_NAMES = re.compile(r"C[ADE]|H[GO]|N[DH]|OG|SG|[HN]E.")
"""Elements in capitals that are also names of carbon, hydrogen and so on in proteins."""
_CELL = re.compile(r"\s*(VEC[123]\s|TV\s|\$(PERIODIC\s+[123]|CELL|LATTICE))", re.IGNORECASE)
_SUMS = {
    "charge": ("initial_charges", "charges", "charge", "formal_charges"),
    "unpaired": ("initial_magmoms", "magmoms"),
}


class Atom(NamedTuple):
    """An element at a place. A ghost has its basis functions, and no nucleus or electrons."""

    symbol: str
    place: tuple[float, ...]
    ghost: bool = False


@dataclass(frozen=True)
class GeometryText:
    """One geometry in the file's own unit, and what the file says about it."""

    atoms: list[Atom]
    lines: list[int]
    claims: list[Claim]
    comment_line: int


class _Span(NamedTuple):
    """Where a geometry's parts are, as indices of lines."""

    head: range
    atoms: range
    tail: range


def read_frame(path: FilePath, frame: int | None = None) -> GeometryText:
    """Reads the only geometry, or the one with this index. An error names its line."""
    reader = _Reader(path)
    spans = reader.spans()
    is_chosen = len(spans) == 1 if frame is None else -len(spans) <= frame < len(spans)
    if not is_chosen:
        advice = " qiskit-tt scan takes them all." if frame is None else ""
        raise reader.error(
            spans[-1].head.start,
            f"the file has {len(spans)} frame{'s' * (len(spans) > 1)}. Choose one with frame= "
            f"(--frame), from 0 to {len(spans) - 1}, or -1 for the last.{advice}",
        )
    return reader.frame(spans[frame or 0])


def read_comments(path: FilePath) -> list[str]:
    """The comment line of each geometry in a file. It is empty where there is none."""
    reader = _Reader(path)
    return [reader.comment(span) for span in reader.spans()]


def _fields(line: str) -> list[str]:
    words = line.upper().replace("−", "-").split()
    by_comma = [word.strip() for word in " ".join(words).split(",")]
    return by_comma if len(by_comma) > 3 and " " not in "".join(by_comma) else words


def _number(word: str) -> float:
    """Reads Fortran's 1D-6 and Mathematica's 1*^-6 too. Anything else is NaN."""
    word = word.replace("D", "E").replace("*^", "E")
    return float(word) if _NUMBER.fullmatch(word) else math.nan


def _element(label: str) -> tuple[str | None, bool]:
    ghost = _GHOST.fullmatch(label)
    match = _LABEL.fullmatch(ghost[ghost.lastindex or 0] if ghost else label)
    return _ELEMENTS.get(match[1] or match[2].lstrip("0")) if match else None, bool(ghost)


def _is_atom(line: str) -> bool:
    """Whether a line has three numbers and an element, in any columns."""
    words = _fields(line[:_LONGEST_LINE])
    numbers = [not math.isnan(_number(word)) for word in words]
    named = words[:1] + [word for word, number in zip(words, numbers, strict=True) if not number]
    return len(words) > 3 and sum(numbers) > 2 and any(_element(word)[0] for word in named[:2])


def _line_with_freeze_code(rows: dict[int, list[str]]) -> int | None:
    """The first row that may read "element, 0 or -1, x, y, z", if that gives another molecule."""
    with_four = {k: words for k, words in rows.items() if _count_numbers(words[1:]) == 4}
    if not with_four or any(words[1] not in ("0", "-1") for words in with_four.values()):
        return None
    firsts = {words[1] for words in with_four.values()}
    lasts = {_number(words[4]) for words in with_four.values()}
    if len(with_four) == len(rows) and len(firsts) == len(lasts) == 1:
        return None  # Both readings give one flat molecule, only turned and moved.
    return min(with_four)


def _count_numbers(words: list[str]) -> int:
    """How many words are numbers, before the first that is not."""
    return next((k for k, word in enumerate(words) if math.isnan(_number(word))), len(words))


class _Reader:
    def __init__(self, path: FilePath) -> None:
        self._path = path
        self._lines = read_lines(path).decode(errors="replace").rstrip().split("\n")

    def comment(self, span: _Span) -> str:
        lines = self._lines[span.head.start + 1 : span.head.stop]
        return lines[-1].strip()[:_LONGEST_LINE] if lines else ""

    def error(self, index: int, cause: str) -> ValueError:
        return ValueError(f"{self._path}, line {index + 1}: {cause}")

    def spans(self) -> list[_Span]:
        lines, end = self._lines, len(self._lines)
        start = next((k for k, line in enumerate(lines) if line.strip()[:1] not in "#"), 0)
        if not _COUNT.fullmatch(lines[start]):
            first = start + bool(re.fullmatch(r"\s*[+-]?\d[\s,]+\d\s*", lines[start]))
            if first == end or not _is_atom(lines[first]):
                raise self.error(start, "an xyz file starts with its number of atoms, or an atom.")
            return [_Span(range(first), range(first, end), range(0))]
        spans = []
        while match := start < end and _COUNT.fullmatch(lines[start]):
            count, first = int(match[1]), start + 2
            if first + count == end + 1 and count and _is_atom(lines[start + 1]):
                first -= 1  # The comment line was left out.
            after = min(first + count, end)
            following = next((k for k in range(after, end) if self._starts_frame(k)), end)
            spans.append(
                _Span(range(start, first), range(first, first + count), range(after, following))
            )
            for k in spans[-1].tail:
                if _is_atom(lines[k]):
                    raise self.error(k, f"{count} atoms are announced, but here is another.")
            start = following
        return spans

    def _starts_frame(self, index: int) -> bool:
        match = _COUNT.fullmatch(self._lines[index])
        rest = self._lines[index + 1 : index + 3]
        return bool(match) and (len(rest) < 2 or any(map(_is_atom, rest)))

    def frame(self, span: _Span) -> GeometryText:
        count, found = len(span.atoms), max(0, len(self._lines) - span.atoms.start)
        if not 1 <= count <= MAX_ATOMS:
            raise self.error(span.head.start, f"a frame has 1 to {MAX_ATOMS} atoms, not {count}.")
        if found < count:
            raise self.error(
                span.head.start,
                f"{count} atoms are announced, but {found} lines follow the comment line.",
            )
        for k in (*span.head, *span.atoms):
            if len(self._lines[k]) > _LONGEST_LINE:
                raise self.error(k, f"the line has more than {_LONGEST_LINE:,} characters.")
        claims, columns = self._remarks(span)
        comment = max(span.atoms.start - 1, 0)
        rows = {k: _fields(self._lines[k]) for k in span.atoms}
        label, first = self._layout(columns, comment) if columns else self._plain_layout(rows)
        width = max((start + size for start, size in columns.values()), default=0)
        atoms = {}
        for k, words in rows.items():
            if columns and len(words) != width and '"' not in self._lines[k]:
                raise self.error(k, f"Properties names {width} columns, but here are {len(words)}.")
            if atom := self._atom(k, words, label, first):
                atoms[k + 1] = atom
        for name, keys in _SUMS.items():
            for key in (key for key in keys if columns.get(key, (0, 0))[1] == 1):
                total = sum(_number("".join(w[columns[key][0] :][:1])) for w in rows.values())
                if 0.5 < abs(total) < 1000 and abs(total - round(total)) < _CHARGE_ROUNDING:
                    value = round(total if name == "charge" else abs(total))
                    claims.append(Claim(name, value, f"the sum of the column {key}", False))
        return GeometryText(list(atoms.values()), list(atoms), claims, comment + 1)

    def _remarks(self, span: _Span) -> tuple[list[Claim], dict[str, tuple[int, int]]]:
        """What the lines before and after the atoms say."""
        claims: list[Claim] = []
        columns: dict[str, tuple[int, int]] = {}
        for k in (*span.head, *span.tail):
            line = self._lines[k][:_LONGEST_LINE]
            if k == span.head.start and k in span.head and (count := _COUNT.fullmatch(line)):
                if unit := unit_named(count[2] or ""):
                    claims.append(Claim("unit", unit, count[2]))
                continue
            if k in span.tail:
                if _CELL.match(line):
                    raise self.error(k, "the structure is periodic: only molecules can be read.")
                if not re.match(r"\s*\$?(charge|chrg|mult|spin|unit)", line, re.IGNORECASE):
                    continue
            try:
                found, named = read_comment(line)
            except ValueError as error:
                raise self.error(k, str(error)) from None
            claims, columns = claims + found, columns or named
        return claims, columns

    def _layout(self, columns: dict[str, tuple[int, int]], comment: int) -> tuple[int, int]:
        """The columns of the element and of x."""
        names = ("species", "z", "numbers", "element", "symbols")
        label = next((columns[name] for name in names if name in columns), (0, 0))
        place = columns.get("pos", columns.get("positions", (0, 0)))
        if (label[1], place[1]) != (1, 3):
            raise self.error(comment, "Properties must have species:S:1 or Z:I:1, and pos:R:3.")
        return label[0], place[0]

    def _plain_layout(self, rows: dict[int, list[str]]) -> tuple[int, int]:
        """Extra columns come last, unless the second one is plainly no coordinate."""
        table = list(rows.values())
        if min(map(len, table)) > 4:
            numbers = [_ELEMENTS.get(re.sub(r"\.0*$", "", words[1])) for words in table]
            charges = all(n and n == _element(w[0])[0] for n, w in zip(numbers, table, strict=True))
            codes = all("." not in w[1] and all("." in x for x in w[2:5]) for w in table)
            if charges or codes:
                raise self.error(
                    min(rows),
                    "the second column looks like a nuclear charge or a code, not like x. Name "
                    "the columns on the comment line, as in Properties=species:S:1:q:R:1:pos:R:3.",
                )
        if (line := _line_with_freeze_code(rows)) is not None:
            raise self.error(
                line,
                "of these four numbers, the first may be Gaussian's freeze code or the last an "
                "extra column. Remove that column, or name the columns on the comment line, as in "
                "Properties=species:S:1:freeze:I:1:pos:R:3.",
            )
        return 0, 1

    def _atom(self, index: int, words: list[str], label: int, first: int) -> Atom | None:
        place = tuple(map(_number, words[first : first + 3]))
        name = words[label] if label < len(words) else ""
        if name == "TV":
            raise self.error(index, "the structure is periodic: only molecules can be read.")
        symbol, ghost = _element(name)
        fits = len(place) == 3 and all(abs(c) < 1e6 for c in place)
        if fits and _DUMMY.fullmatch(name):
            return None
        if not fits or symbol is None:
            found = self._lines[index].strip()[:60]
            raise self.error(index, f"expected an element and three coordinates, not {found!r}.")
        if _PROTEIN_NAMES.match(name) and name in self._lines[index]:
            warnings.warn(
                f"{self._path}, line {index + 1}: {name} is read as the element {symbol}. If it "
                f"names an atom of {name[0]}, write {name[0]}.",
                stacklevel=5,
            )
        return Atom(symbol, place, ghost)
