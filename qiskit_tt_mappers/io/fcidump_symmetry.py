"""Whether the two-electron rows of an FCIDUMP file stand for eight integrals each, or four.

Every Hamiltonian has (pq|rs) = (rs|pq) = (qp|sr)*. Only real orbitals add (pq|rs) = (qp|rs), the
*partner*. Real values do not show that the orbitals are real: plane waves and eigenfunctions of Lz
give real values too. So a partner that a file leaves out is either equal or zero, and the rest of
the file has to say which. The first of these that fits decides:

1. ``IGENERAL=1`` or complex values: fourfold.
2. Partners with different values: fourfold, with a warning.
3. A ``SYMLZ`` that is not all 0: partners are equal where they conserve Lz, and zero elsewhere.
4. Every pair of indices sorted the same way, as by PySCF, or every partner given: eightfold.
5. (qp|sr) written beside (pq|rs) wherever the partner is absent: fourfold, with a warning. But
   eightfold, with a warning, if fourfold would leave a repulsion with no exchange.
6. A (pq|pq) with no (pq|qp): eightfold.
7. A positive semidefinite repulsion under only one reading: that one, with a warning if fourfold.

Any other file is refused until the symmetry is given.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.io.fcidump_arrays import NOISE, spread, two_body_images
from qiskit_tt_mappers.io.fcidump_text import FcidumpText

SYMMETRIES = ("auto", "eightfold", "fourfold")
_TESTED_ORBITALS = 30
"""Repulsion is tested among this many orbitals. More decide more files, at a cost of n⁶."""
_ADVICE = (
    'Pass symmetry="eightfold" (--symmetry) if the orbitals are real, or "fourfold" if they are '
    "complex, as momentum and Lz orbitals are."
)


@dataclass(frozen=True, eq=False)
class TwoBodyRows:
    """The rows (pq|rs) of a file, with orbitals counted from 0 and αβ in place of βα."""

    text: FcidumpText
    numbers: Array
    values: Array
    orbitals: Array
    spins: Array
    size: int
    unit: float = 1.0

    def fill(self, *, eightfold: bool, count: int) -> tuple[list[Array], Array]:
        """The first ``count`` of the blocks αα, αβ and ββ, and the rows that are contradicted."""
        blocks, conflicts = [], np.zeros(len(self.values), bool)
        for total in range(count):
            rows = self.spins.sum(axis=1) == total
            images = two_body_images(eightfold=eightfold, same_spin=total != 1)
            block, conflicts[rows] = spread(
                self.values[rows], self.orbitals[rows], self.size, images, unit=self.unit
            )
            blocks.append(block)
        return blocks, conflicts

    def line(self, marked: Array) -> int:
        """The line of the first marked row."""
        return self.text.line_of(int(self.numbers[np.argmax(marked)]))


def two_body_blocks(rows: TwoBodyRows, count: int, symmetry: str) -> list[Array]:
    """The blocks with the symmetry that was asked for, or with the one that the file shows."""
    is_complex = np.iscomplexobj(rows.values)
    if symmetry == "eightfold" and rows.values.imag.any():
        line = rows.line(rows.values.imag != 0)
        raise rows.text.error(line, "complex integrals cannot have eightfold symmetry.")
    if symmetry != "auto" or is_complex or rows.text.flag("IGENERAL"):
        return _checked(rows, count, eightfold=symmetry == "eightfold")
    blocks, conflicts = rows.fill(eightfold=True, count=count)
    momenta = _momenta(rows)
    if not conflicts.any():
        if momenta is not None:
            return _conserving(blocks, momenta)
        if (lone := _rows_with_zero_partners(rows, blocks[0])) is None:
            return blocks
        conflicts = lone
    del blocks
    blocks = _checked(rows, count, eightfold=False)
    if momenta is None:
        warnings.warn(
            f"{rows.text.path}, line {rows.line(conflicts)}: the integrals lack eightfold "
            f"symmetry, so they are read with fourfold symmetry. {_ADVICE}",
            stacklevel=3,
        )
    return blocks


def _checked(rows: TwoBodyRows, count: int, *, eightfold: bool) -> list[Array]:
    blocks, conflicts = rows.fill(eightfold=eightfold, count=count)
    if conflicts.any():
        raise rows.text.error(
            rows.line(conflicts),
            "another line gives this integral a different value, or one that "
            + ("eightfold symmetry" if eightfold else "the symmetry of a Hermitian operator")
            + " makes equal to it.",
        )
    return blocks


def _momenta(rows: TwoBodyRows) -> Array | None:
    """The Lz of each spin's orbitals, if the header says that they are complex."""
    labels = np.array(rows.text.integers("SYMLZ"), int)
    if not labels.any():
        return None
    if len(labels) not in (rows.size, 2 * rows.size):
        raise rows.text.error(rows.text.keys["SYMLZ"][1], "SYMLZ needs one number an orbital.")
    momenta = np.broadcast_to(labels.reshape(rows.size, -1).T, (2, rows.size))
    change = momenta[rows.spins.repeat(2, axis=1), rows.orbitals] @ [1, -1, 1, -1]
    if (broken := (change != 0) & (abs(rows.values) > NOISE * rows.unit)).any():
        raise rows.text.error(
            rows.line(broken),
            f"the integral does not conserve SYMLZ, so the symmetry is in doubt. {_ADVICE}",
        )
    return momenta


def _conserving(blocks: list[Array], momenta: Array) -> list[Array]:
    """Orbitals f(r, θ)·exp(imφ) have equal partners wherever both conserve Lz."""
    changes = [np.subtract.outer(m, m) for m in momenta]
    for block, (left, right) in zip(blocks, [(0, 0), (0, 1), (1, 1)], strict=False):
        block[np.not_equal.outer(changes[left], -changes[right])] = 0
    return blocks


def _rows_with_zero_partners(rows: TwoBodyRows, eightfold: Array) -> Array | None:
    """The rows whose absent partners are zero, or None if they are equal. Refuses if in doubt."""
    p, q, r, s = (rows.orbitals + rows.size * rows.spins.repeat(2, axis=1)).T
    has_partner = (p != q) & (r != s)
    down, also_down = p > q, r > s
    if len(np.unique(np.concatenate([down[has_partner], also_down[has_partner]]))) < 2:
        return None  # Every pair is sorted the same way, which only real orbitals allow.
    width = 2 * rows.size
    left, right = (np.maximum(a, b) * width + np.minimum(a, b) for a, b in ((p, q), (r, s)))
    family = np.maximum(left, right) * width**2 + np.minimum(left, right)
    parallel = down == also_down
    lone = has_partner & ~_both(family, parallel) & (abs(rows.values) > NOISE * rows.unit)
    if not lone.any():
        return None
    # A writer that spells out (qp|sr) beside (pq|rs) would have written the partner too.
    spelled = _both(family, np.where(left >= right, down, also_down))
    exchange = (left == right) & ~parallel
    telling = lone & ~exchange if (lone & ~exchange).any() else lone
    hopping = lone & (left == right) & parallel
    if spelled[telling].all():
        # Unless a repulsion that moves a pair, (pq|pq), would be left with no exchange, (pq|qp).
        i, j = rows.orbitals[hopping, :2].T
        moved = rows.values[hopping]
        if not (hopping.any() and ((moved > 0) & (moved <= eightfold[i, i, j, j])).all()):
            return lone
        warnings.warn(
            f"{rows.text.path}, line {rows.line(hopping)}: (pq|pq) is given twice and (pq|qp) "
            f"never, and they are read as equal, with eightfold symmetry. {_ADVICE}",
            stacklevel=4,
        )
        return None
    if (hopping & ~spelled).any():
        return None
    fourfold = rows.fill(eightfold=False, count=1)[0][0]
    if (real := _repels(eightfold)) != _repels(fourfold):
        return None if real else lone
    raise rows.text.error(
        rows.line(lone),
        "(pq|rs) is given and (qp|rs) is not, and the file does not show whether that is equal "
        f"(eightfold symmetry) or zero (fourfold symmetry). {_ADVICE}",
    )


def _both(family: Array, marked: Array) -> Array:
    """For each row, whether its family has both a marked row and an unmarked one."""
    return np.isin(family, np.intersect1d(family[marked], family[~marked]))


def _repels(block: Array) -> bool:
    """Whether every charge distribution repels itself, as it does under Coulomb's law."""
    block = block[(slice(_TESTED_ORBITALS),) * 4]
    energies = np.linalg.eigvalsh(block.transpose(0, 1, 3, 2).reshape(len(block) ** 2, -1))
    return bool(energies[0] >= -1e-5 * abs(energies).max())
