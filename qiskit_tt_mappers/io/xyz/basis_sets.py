"""PySCF's molecule for some atoms: a basis set by name, with the core potentials that it needs."""

import os
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qiskit_tt_mappers.extras import require
from qiskit_tt_mappers.io.xyz.text import Atom

Names = str | Mapping[str, str]
"""One name for all the elements, or a name for each, with ``"default"`` for the rest."""

_PURPOSE = "Reading a geometry"
_POTENTIALS = {
    r"(?:aug)?ccp(?:wc)?v(.)zpp": r"ccpv\1zpp",
    r"(ccecp(?:he|reg|28|36)?)(?:aug)?ccpv.z": r"\1",
    r"bfdv.z": "bfdpp",
    r"def2m\w+": "def2svp",
    r"qavgvszps": "ecpqvszp",
}
"""Basis sets whose potentials PySCF files under another name."""
_RELATIVISTIC = re.compile(r".*dk[h3]?|ano(rcc.*)?|dyall.*|faegre.*|.*(x2c|zora).*")
_CORE_BINDING = 0.62
"""The share of a bare 1s energy that an all-electron basis must reach. PySCF's valence sets
reach 0.58, and its all-electron sets no less than 0.68."""


def build_molecule(atoms: list[Atom], basis: Names, ecp: Names | None) -> Any:
    """A neutral PySCF molecule, from atoms in ångström."""
    gto = require("pyscf.gto", _PURPOSE)
    labels = [f"ghost-{atom.symbol}" if atom.ghost else atom.symbol for atom in atoms]
    shells, potentials, relativistic = {}, {}, set()
    for label, (symbol, _, ghost) in dict(zip(labels, atoms, strict=True)).items():
        if (name := _name_for(basis, symbol)) is None:
            raise ValueError(f'basis has no entry for {symbol}, and none for "default".')
        shells[label] = _load(_shells, name, symbol)
        if not shells[label]:
            raise ValueError(f"PySCF has no basis named {name!r} for {symbol}.")
        if not ghost and (potential := _potential(name, ecp, symbol, shells[label])):
            potentials[label] = potential
        elif _RELATIVISTIC.fullmatch(_plain(name)):
            relativistic.add(name)
    if relativistic:
        warnings.warn(
            f"{' and '.join(sorted(relativistic))} is made for a relativistic Hamiltonian, but "
            "this one is not. For heavy atoms, use a basis with a core potential, like def2-svp.",
            stacklevel=3,
        )
    places = list(zip(labels, (atom.place for atom in atoms), strict=True))
    return gto.M(atom=places, basis=shells, ecp=potentials, spin=None, unit="Angstrom", verbose=0)


def _name_for(names: Names | None, symbol: str) -> str | None:
    if names is None or isinstance(names, str):
        return names
    if not isinstance(names, Mapping) or not all(
        isinstance(word, str) for entry in names.items() for word in entry
    ):
        raise TypeError(f"expected a name, or a dict from elements to names, not {names!r}.")
    by_key = {key.capitalize(): name for key, name in names.items()}
    elements = require("pyscf.data.elements", _PURPOSE).ELEMENTS[1:]
    if unknown := by_key.keys() - {"Default", *elements}:
        raise ValueError(f'{min(unknown)!r} is neither an element nor "default".')
    return by_key.get(symbol, by_key.get("Default"))


def _plain(name: str) -> str:
    """The name without punctuation, and without the marks that change only the contraction."""
    return re.sub(r"^unc|@.*|[-_ ]", "", name.lower())


def _shells(name: str, symbol: str) -> Any:
    return require("pyscf.gto", _PURPOSE).format_basis({symbol: name})[symbol]


def _load(loader: Callable[[str, str], Any], name: str, symbol: str) -> Any:
    """PySCF's data of that name, or None."""
    # PySCF would take a path or a text too, and evaluate its fields.
    stem = name.partition("@")[0]
    if not re.fullmatch(r"[\w+*(),@ -]+", name) or any(map(os.path.isfile, (stem, stem[3:]))):
        raise ValueError(f"{name!r} must be the name of a basis, and not a file or a text.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return loader(name, symbol)
    except (RuntimeError, LookupError, ValueError, TypeError, OSError, AssertionError):
        return None


def _potential(basis: str, ecp: Names | None, symbol: str, shells: Any) -> Any:
    """The potential that was asked for, or else the basis set's own, or None if it needs none."""
    load = require("pyscf.gto", _PURPOSE).basis.load_ecp
    if (asked := _name_for(ecp, symbol)) is not None:
        if potential := _load(load, asked, symbol):
            return potential
        if potential is None or (not isinstance(ecp, str) and _names(ecp, symbol)):
            raise ValueError(f"PySCF has no core potential named {asked!r} for {symbol}.")
    plain = _plain(basis)
    if "gth" in plain:
        raise ValueError(f"{basis} needs the pseudopotentials of periodic codes. Choose another.")
    matches = ((re.fullmatch(pattern, plain), name) for pattern, name in _POTENTIALS.items())
    own = next((match.expand(name) for match, name in matches if match), plain)
    # The name as it was given is the one that basis-set-exchange knows, if PySCF falls back on it.
    for name in (own, re.sub(r"(?i)^unc-?|@.*", "", basis)):
        if potential := _load(load, name, symbol):
            return potential
    if not _holds_core(symbol, shells):
        raise ValueError(
            f"{basis} has no functions for the core of {symbol}, and PySCF has no core potential "
            "of that name. Name one with ecp= (--ecp), or choose another basis."
        )
    return None


def _names(names: Names | None, symbol: str) -> bool:
    return symbol in (key.capitalize() for key in names or ())


def _holds_core(symbol: str, shells: Any) -> bool:
    """Whether the basis binds one electron to the bare nucleus at nearly the exact −Z²/2."""
    gto = require("pyscf.gto", _PURPOSE)
    if (number := gto.charge(symbol)) <= 2:
        return True
    if not (spherical := [shell for shell in shells if shell[0] == 0]):
        return False
    atom = gto.M(atom=[(symbol, (0, 0, 0))], basis={symbol: spherical}, spin=None, verbose=0)
    weights, vectors = np.linalg.eigh(atom.intor("int1e_ovlp"))
    orthonormal = vectors[:, weights > 1e-9] / np.sqrt(weights[weights > 1e-9])
    core = orthonormal.T @ (atom.intor("int1e_kin") + atom.intor("int1e_nuc")) @ orthonormal
    return bool(np.linalg.eigvalsh(core)[0] < -_CORE_BINDING * number**2 / 2)
