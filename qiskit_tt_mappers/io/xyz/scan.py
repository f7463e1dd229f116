"""What varies along an xyz file of several geometries."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_mappers.io.xyz.molecule import read_geometry
from qiskit_tt_mappers.io.xyz.text import read_comments

MAX_GEOMETRIES = 200
"""Each takes a search and a job. A longer file is a trajectory, not a scan."""
_DIGITS = 3
"""Distances that vary by the same factor, to this many decimals, vary alike."""


class Coordinate(NamedTuple):
    """The axis of a scan: its name with any unit, and its value at each geometry."""

    name: str
    values: tuple[float, ...]


def read_coordinate(
    path: FilePath,
    *,
    bond: tuple[int, int] | None = None,
    unit: str | None = None,
    charge: int | None = None,
    spin: int | None = None,
) -> Coordinate:
    """The distance between two atoms in each geometry of a file.

    By default they are the two whose distance varies by the largest factor, and of several such
    pairs the closest. If no distance varies, or the atoms differ, the geometries are numbered.

    Args:
        path: An ``.xyz`` file.
        bond: The two atoms, counted from 0.
        unit: As for ``read_xyz``.
        charge: Likewise.
        spin: Likewise.

    Raises:
        ValueError: The file is damaged or too long, or a geometry lacks the atoms of ``bond``.
    """
    count = len(read_comments(path))
    if count > MAX_GEOMETRIES:
        raise ValueError(f"{path} has {count:,} geometries, but the limit is {MAX_GEOMETRIES}.")
    geometries = [
        read_geometry(path, frame=k, unit=unit, charge=charge, spin=spin).atoms
        for k in range(count)
    ]
    symbols = [[atom.symbol for atom in atoms] for atoms in geometries]
    fewest = min(map(len, symbols))
    if bond is not None and not 0 <= min(bond) < max(bond) < fewest:
        raise ValueError(f"the bond must join two of the atoms 0 to {fewest - 1}, not {bond}.")
    numbered = Coordinate(name="Geometry", values=tuple(range(count)))
    if bond is None and (fewest < 2 or any(row != symbols[0] for row in symbols)):
        return numbered

    pairs = np.array([bond] if bond else list(combinations(range(fewest), 2)))
    places = np.array([[atom.place for atom in atoms[:fewest]] for atoms in geometries])
    # The shape is (geometries, pairs).
    distances = np.linalg.norm(places[:, pairs[:, 0]] - places[:, pairs[:, 1]], axis=2)
    factors = np.round(distances.max(axis=0) / distances.min(axis=0), _DIGITS)
    closeness = np.round(distances.min(axis=0), _DIGITS)
    chosen = np.lexsort((closeness, -factors))[0]
    if bond is None and count > 1 and factors[chosen] == 1:
        return numbered
    first, second = (f"{symbols[0][k]}{k}" for k in pairs[chosen])
    return Coordinate(name=f"{first}–{second}, Å", values=tuple(distances[:, chosen].tolist()))
