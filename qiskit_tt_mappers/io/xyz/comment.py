"""What the comment line of an xyz file says: columns, charge, spin, unit and cell."""

import re
from dataclasses import dataclass

BOHR = 0.52917721092
UNITS = {"angstrom": 1.0, "bohr": BOHR, "nm": 10.0, "pm": 0.01}
"""Each unit in ångström, with PySCF's bohr."""
_SPELLINGS = {
    "angstrom": r"a|aa|å|ang|angs|[aå]ngstr(o|ö|oe)ms?",
    "bohr": r"b|bohrs?|a\.?u\.?|a_?0|atomic([_ ]units?)?",
    "nm": r"nm|nanomet(er|re)s?",
    "pm": r"pm|picomet(er|re)s?",
}
_ENERGY_UNIT = re.compile(r"ev|ha|eh|hartrees?|ry|k(cal|j).*")
_KEYS = {
    "charge": r"((total|tot|net|mol|molecular|formal)_?)?charge|chrg|chg",
    "multiplicity": r"((spin|mol|molecular)_?)?(multiplicity|mult|multi)",
    "unpaired": r"uhf|2s|ms2|(n|num)?_?unpaired(_electrons)?",
    "spin": r"(total_?)?spin",
    "unit": r"((length|distance|pos|positions?)_?)?units?",
}
_PAIR = re.compile(
    r"""(?<![\w-])"?([\w-]{1,40})"?\s{0,9}([=:])\s{0,9}"""
    r"""("(?:[^"\\]|\\.)*"|'[^']*'|\{[^{}]*\}|\[[^=]*\]|[^\s,;|]+)|"[^"]*\""""
)
_PROSE = re.compile(r"\b(charge|chrg|multiplicity|mult|spin)\s+([+-]?\d{1,3})(?![\w.])")
_ION = re.compile(r"(?<!\S)(?:(?:[A-Z][a-z]?\d{0,3}){1,20}[+-]|[Cc]ation|[Aa]nion)(?![^\s,;])")
_STATES = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet")
_PERIODIC = (
    "the structure is periodic, and only molecules can be read. To treat its atoms as one "
    'molecule, put pbc="F F F" on the comment line.'
)


@dataclass(frozen=True)
class Claim:
    """A value that a file gives. One that is not ``certain`` is read from prose or by custom.

    A ``hint`` is a word that may well be about something else, as in "at the cation geometry".
    """

    name: str
    value: float | str
    words: str
    certain: bool = True
    hint: bool = False


def unit_named(word: str) -> str | None:
    """The key of ``UNITS`` that a word spells."""
    return next((u for u, s in _SPELLINGS.items() if re.fullmatch(s, word.lower())), None)


def read_comment(comment: str) -> tuple[list[Claim], dict[str, tuple[int, int]]]:
    """The claims, and the first column and the width of each entry of ``Properties``."""
    ions = _ION.findall(comment := comment.replace("−", "-"))
    comment = comment.lower()
    pairs = [(m[1], m[2], m[3].strip("\"'{}[]() ")) for m in _PAIR.finditer(comment) if m[1]]
    _check_cell({key: value for key, _, value in pairs})
    claims, columns = [], {}
    for key, sign, value in pairs:
        name = next((n for n, keys in _KEYS.items() if re.fullmatch(keys, key)), None)
        words = f"{key}{sign}{value[:40]}"
        if key == "properties" and (sign == "=" or ":" in value):
            columns = _columns(value)
        elif name == "unit" and not _ENERGY_UNIT.fullmatch(value):
            claims.append(Claim(name, unit_named(value) or value[:40], words))
        elif name and name != "unit":
            claims += _number(name, value, words, strict=sign == "=")
    prose = _PAIR.sub(" ", comment)
    if match := re.fullmatch(r"\s*([+-]?\d)[\s,]+([1-9])\s*", comment):
        words = f"{match[1]} {match[2]}"
        claims += [Claim("charge", int(match[1]), words, False)]
        claims += [Claim("multiplicity", int(match[2]), words, False)]
    for match in _PROSE.finditer(prose):
        name = next(n for n, keys in _KEYS.items() if re.fullmatch(keys, match[1]))
        claims.append(Claim(name, int(match[2]), match[0], False))
    if len(ions) == 1 and not any(claim.name == "charge" for claim in claims):
        positive = ions[0].lower().endswith(("+", "cation"))
        claims.append(Claim("charge", 1 if positive else -1, ions[0], False, True))
    if len(states := [s for s in _STATES if re.search(rf"\b{s}\b", prose)]) == 1:
        claims.append(Claim("multiplicity", _STATES.index(states[0]) + 1, states[0], False, True))
    if match := re.search(r"positions\{(\w+)\}", prose):  # i-PI
        claims.append(Claim("unit", unit_named(match[1]) or match[1], match[0]))
    elif (match := re.search(r"\bbohrs?\b", prose)) and not re.search(r"\bangs|å", prose):
        claims.append(Claim("unit", "bohr", match[0], False, True))
    return claims, columns


def _number(name: str, value: str, words: str, *, strict: bool) -> list[Claim]:
    if value in _STATES and name != "charge":
        return [Claim("multiplicity", _STATES.index(value) + 1, words)]
    value = re.sub(r"^(\d+)([+-])$", r"\2\1", value).replace("/2", "h")
    if match := re.fullmatch(r"([+-]?\d{1,3}(?:\.\d*)?(?:e[+-]?\d\d?)?)(h?)\.?", value, re.ASCII):
        number = float(match[1]) / (2 if match[2] else 1)
        if name == "spin" and number % 1 == 0.5:
            return [Claim("unpaired", round(2 * number), words)]
        if abs(number - round(number)) < 1e-3:
            return [Claim(name, round(number), words)]
    if strict:
        raise ValueError(f"{words} is not a whole number.")
    return []


def _check_cell(pairs: dict[str, str]) -> None:
    # In extended xyz, a lattice is periodic unless pbc says otherwise.
    if "pbc" in pairs:
        periodic = not set(re.findall(r"\w+", pairs["pbc"])) <= {"f", "false", "0", "no", "none"}
    else:
        periodic = any(re.search("[1-9]", pairs.get(key, "")) for key in ("lattice", "cell"))
    if periodic:
        raise ValueError(_PERIODIC)


def _columns(value: str) -> dict[str, tuple[int, int]]:
    if not re.fullmatch(r"([^:]+:[srli]:[0-9]{1,4}:)+", value + ":"):
        raise ValueError("Properties must be a list of name:type:count.")
    fields, columns, start = value.split(":"), {}, 0
    for name, width in zip(fields[::3], map(int, fields[2::3]), strict=True):
        columns[name], start = (start, width), start + width
    return columns
