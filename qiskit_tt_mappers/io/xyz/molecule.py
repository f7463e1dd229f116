"""The molecule that an xyz file and its reader's arguments describe together."""

import math
import warnings
from dataclasses import replace
from operator import index
from typing import Any, NamedTuple

from qiskit_nature.constants import PERIODIC_TABLE

from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_mappers.io.xyz.comment import UNITS, Claim, unit_named
from qiskit_tt_mappers.io.xyz.text import Atom, read_frame

_CLOSEST = 0.01
"""Atoms nearer than this, in ångström, are one atom given twice."""


class Geometry(NamedTuple):
    """Atoms in ångström, the total charge and the number of unpaired electrons."""

    atoms: list[Atom]
    charge: int
    unpaired: int


def read_geometry(
    path: FilePath,
    *,
    frame: int | None = None,
    unit: str | None = None,
    charge: int | None = None,
    spin: int | None = None,
) -> Geometry:
    """Reads a frame. The arguments are those of ``read_xyz``, and must agree with the file."""
    frame, charge, spin = (n if n is None else index(n) for n in (frame, charge, spin))
    if unit is not None and not unit_named(unit):
        raise ValueError(f"unit must be one of {tuple(UNITS)}, not {unit!r}.")
    text = read_frame(path, frame)
    where = f"{path}, line {text.comment_line}"
    protons = sum(PERIODIC_TABLE.index(atom.symbol) for atom in text.atoms if not atom.ghost)
    claims = _possible(text.claims, protons)
    # A word that is no unit of length may be about something else, so an argument overrules it.
    units = [c for c in claims if c.name == "unit" and (c.value in UNITS or unit is None)]
    unit = _settle("unit", unit and unit_named(unit), units, "angstrom", where)
    if unit not in UNITS:
        raise ValueError(f"{where}: {unit!r} is no unit of length. Pass unit= (--unit).")
    atoms = [a._replace(place=tuple(UNITS[unit] * c for c in a.place)) for a in text.atoms]
    for k, (atom, line) in enumerate(zip(atoms, text.lines, strict=True)):
        if any(math.dist(atom.place, other.place) < _CLOSEST for other in atoms[:k]):
            raise ValueError(f"{path}, line {line}: this atom lies on an earlier one.")
    charge_given = charge is not None
    charge = _settle("charge", charge, [c for c in claims if c.name == "charge"], 0, where)
    total = protons - charge
    spins = [_as_unpaired(c, total, spin) for c in claims if c.name not in ("charge", "unit")]
    if charge_given:  # Then prose about the spin may be about another charge.
        spins = [c for c in spins if c.certain or (total - int(c.value)) % 2 == 0]
    unpaired = _settle("spin", spin, spins, total % 2, where)
    stated = [(c.name, c.value) for c in claims if c.name not in ("charge", "unit")]
    if spin is None and unpaired == 0 and spins and stated == [("spin", 1)]:
        warnings.warn(
            f"{where}: {spins[0].words} is read as a multiplicity, a singlet. If it means S = 1, "
            "pass spin=2 (--spin).",
            stacklevel=3,
        )
    if total < 1 or not 0 <= unpaired <= total or (total - unpaired) % 2:
        raise ValueError(
            f"{where}: charge {charge} leaves {total} electrons, so spin cannot be {unpaired} "
            f"unpaired electrons (multiplicity {unpaired + 1})."
        )
    return Geometry(atoms, charge, unpaired)


def _possible(claims: list[Claim], protons: int) -> list[Claim]:
    """Without a line of two numbers that cannot be these atoms' charge and multiplicity."""
    if len(claims) == 2 and claims[0].words == claims[1].words and not claims[0].certain:
        electrons, unpaired = protons - int(claims[0].value), int(claims[1].value) - 1
        if electrons < max(1, unpaired) or (electrons - unpaired) % 2:
            return []
    return claims


def _as_unpaired(claim: Claim, electrons: int, given: int | None) -> Claim:
    """Some programs mean 2S by spin and some 2S + 1. Only one of them fits the electrons."""
    value = int(claim.value)
    if claim.name == "unpaired" or (claim.name == "spin" and (electrons - value) % 2 == 0):
        return claim
    if claim.name == "spin" and given == 2 * value:  # And a few mean S.
        return replace(claim, value=given)
    return replace(claim, value=value - 1)


def _settle(name: str, given: Any, claims: list[Claim], default: Any, where: str) -> Any:
    """The argument, or else what the file says. Prose counts last, and never in silence."""
    certain = [claim for claim in claims if claim.certain]
    if given is not None:
        if wrong := [claim for claim in certain if claim.value != given]:
            raise ValueError(
                f"{where}: the file says {wrong[0].words}, which disagrees with the argument "
                f"{name}={given!r}. Leave the argument out, or correct the file."
            )
        return given
    hints = [claim for claim in claims if claim.hint and claim.value != default]
    if not (claims := certain or [claim for claim in claims if not claim.hint]):
        if hints:
            warnings.warn(
                f"{where}: the comment says {hints[0].words!r}, but {name}={default!r} is used. If "
                f"it describes this molecule, pass {name}= (--{name}).",
                stacklevel=4,
            )
        return default
    first = claims[0]
    if other := next((claim for claim in claims if claim.value != first.value), None):
        advice = "Correct the file." if certain else f"Pass {name}= (--{name})."
        raise ValueError(f"{where}: {first.words} and {other.words} disagree. {advice}")
    if not first.certain and first.value != default:
        warnings.warn(
            f"{where}: {first.words!r} is taken to mean {name}={first.value!r}. Pass {name}= "
            f"(--{name}) to confirm or overrule that.",
            stacklevel=4,
        )
    return first.value
