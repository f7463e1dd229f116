"""FCIDUMP files, in every common dialect, as Nature problems."""

import warnings

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals
from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_mappers.io.fcidump_text import FcidumpText, split_fcidump
from qiskit_tt_mappers.io.reference import hartree_fock_first

_TOLERANCE = 1e-7
"""Two lines that symmetry makes equal may differ by this much, for rounding."""
_CONFLICT = "another line gives this integral, or one equal to it, a different value."


def read_fcidump(path: FilePath, *, reorder: bool = True) -> ElectronicStructureProblem:
    """Reads integrals, or raises a ``ValueError`` with the cause and the line.

    Args:
        path: The file.
        reorder: If the lowest determinant does not fill the first orbitals, move its orbitals to
            the front and warn, because Nature's ``HartreeFock`` always fills the first ones.
    """
    text = split_fcidump(path)
    size, electrons = text.integer("NORB"), text.integer("NELEC")
    interleaved = text.flag("UHF") and not text.flag("IUHF")
    if not 1 <= size <= MAX_ORBITALS * (1 + interleaved) or (interleaved and size % 2):
        raise text.error(
            text.keys["NORB"][1],
            f"NORB={size}, but the integrals of only 1 to {MAX_ORBITALS} spatial orbitals fit in "
            "memory" + (", and with UHF it counts spin orbitals." if interleaved else "."),
        )
    if text.flag("TREL") and not interleaved and electrons <= size:
        raise text.error(
            text.keys["TREL"][1],
            "with TREL the orbitals may be spinors, which have no alpha and beta spin. If they "
            "are spatial orbitals, remove the key: complex values are read without it.",
        )
    size //= 1 + interleaved
    particles = _particles(text, size, electrons)
    values, indices = text.rows()
    present = indices > 0
    rank = present.sum(axis=1)
    misplaced = (rank == 3) | (present[:, 1:] > present[:, :-1]).any(axis=1)
    text.refuse(misplaced, "the zeros among the indices fit no kind of integral.")
    if not (rank == 2).any():
        raise text.error(
            text.line_of(len(rank) - 1), "the file ends with no one-electron integral."
        )
    spins, orbitals = _spins(text, values, indices, size, interleaved)
    unrestricted = interleaved or text.flag("IUHF") or bool(spins[rank > 1].any())
    one = [(rank == 2) & (spins[:, 0] == spin) for spin in range(1 + unrestricted)]
    two = [(rank == 4) & (spins.sum(axis=1) == total) for total in range(1 + 2 * unrestricted)]
    beta_first = spins[:, 0] > spins[:, 1]
    orbitals[beta_first & (rank == 4)] = orbitals[beta_first & (rank == 4)][:, [2, 3, 0, 1]]
    filler = _Filler(text, values, orbitals, size)
    integrals = Integrals(
        tuple(filler.one_body(rows) for rows in one),
        filler.two_body(two),
        particles,
        _constant(text, values, rank == 0),
    )
    return (hartree_fock_first(integrals, str(path)) if reorder else integrals).to_problem()


def _particles(text: FcidumpText, size: int, electrons: int) -> tuple[int, int]:
    excess = text.integer("MS2", 0) or electrons % 2  # Several programs write 0 for a doublet.
    alpha, beta = (electrons + excess) // 2, (electrons - excess) // 2
    if alpha + beta != electrons or not (0 <= alpha <= size and 0 <= beta <= size):
        raise text.error(
            text.keys["NELEC"][1],
            f"NELEC={electrons} with MS2={excess} is no state of {size} spatial orbitals.",
        )
    return alpha, beta


def _spins(
    text: FcidumpText, values: Array, indices: Array, size: int, interleaved: bool
) -> tuple[Array, Array]:
    """The spin of each row's two index pairs, and its spatial orbitals counted from 0."""
    rank = (indices > 0).sum(axis=1)
    # Without a flag, indices above NORB are beta orbitals only if the file uses them throughout.
    upper = np.unique(indices[(rank == 2) & (indices[:, 0] > size), 0])
    doubled = interleaved or (len(upper) == size and not text.flag("IUHF"))
    text.refuse((indices > size * (1 + doubled)).any(axis=1), "an orbital index exceeds NORB.")
    zero_based = np.maximum(indices - 1, 0)
    if text.flag("IUHF"):
        block = np.minimum(np.cumsum(rank == 0), 5)
        text.refuse(
            (rank > 1) & (rank != np.array([4, 4, 4, 2, 2, 0])[block]),
            "IUHF files hold the blocks αα, ββ, αβ, α and β, each ended by a line of zeros.",
        )
        if not ((block == 4) & (rank == 2)).any():
            raise text.error(text.line_of(len(values) - 1), "the IUHF file ends before block five.")
        return np.array([(0, 0), (1, 1), (0, 1), (0, 0), (1, 0), (0, 0)])[block], zero_based
    spin, orbital = divmod(zero_based, 2)[::-1] if interleaved else divmod(zero_based, size)
    flips = (rank > 1) & (spin[:, ::2] != spin[:, 1::2]).any(axis=1)
    text.refuse(flips & (values != 0), "the integral couples alpha to beta spin.")
    orbital[flips] = -1
    spins = spin[:, ::2]
    if doubled and not interleaved and (rank == 4).any() and not spins[rank == 4].any():
        text.refuse((rank == 2) & spins.any(axis=1), "an orbital index exceeds NORB.")
    return spins, orbital


def _constant(text: FcidumpText, values: Array, rows: Array) -> float:
    given = rows & (values != 0)
    constant = float(values[np.argmax(given)].real) if given.any() else 0.0
    text.refuse(given & (values != constant), "the constant is complex or is given twice.")
    return constant


class _Filler:
    """Spreads rows over dense arrays by symmetry, and checks that they agree."""

    def __init__(self, text: FcidumpText, values: Array, orbitals: Array, size: int) -> None:
        self._text, self._values, self._orbitals, self._size = text, values, orbitals, size

    def _fill(self, rows: Array, images: list[tuple[tuple[int, ...], bool]]) -> tuple[Array, Array]:
        """The array, and the rows that another contradicts. An image is (order, conjugate)."""
        rows = rows & (self._orbitals[:, 0] >= 0)
        values, orbitals = self._values[rows], self._orbitals[rows].T.copy()
        shape = (self._size,) * len(images[0][0])

        def places(swap: int) -> Array:
            """The flat index of each row in each image; for 1, of its Hermitian partner."""
            strides = self._size ** (np.arange(len(shape))[::-1] ^ swap)
            return strides[np.argsort([order for order, _ in images])] @ orbitals[: len(shape)]

        array, own = np.zeros(shape, values.dtype), places(0)
        flat, given = array.ravel(), np.array([values.conj() if c else values for _, c in images])
        flat[own] = given
        errors, conflicts = abs(flat[own] - given), np.zeros(len(rows), bool)
        if errors.any():
            conflicts[rows] = (errors > _TOLERANCE).any(axis=0)
            # Rounding must not leave the operator non-Hermitian.
            flat[own] = (flat[own] + flat[places(1)].conj()) / 2
        return array, conflicts

    def one_body(self, rows: Array) -> Array:
        array, conflicts = self._fill(rows, [((1, 0), True), ((0, 1), False)])
        self._text.refuse(conflicts, _CONFLICT)
        return array

    def two_body(self, blocks: list[Array]) -> tuple[Array, ...]:
        """The αα block, or the αα, αβ and ββ blocks."""
        general = self._text.flag("IGENERAL") or np.iscomplexobj(self._values)
        filled = [self._block(rows, k == 1, general) for k, rows in enumerate(blocks)]
        doubts = np.any([conflicts for _, conflicts in filled], axis=0)
        if doubts.any() and not general:
            filled = [self._block(rows, k == 1, True) for k, rows in enumerate(blocks)]
        for _, conflicts in filled:
            self._text.refuse(conflicts, _CONFLICT)
        if doubts.any():
            warnings.warn(
                f"{self._text.path}, line {self._text.line_of(int(np.argmax(doubts)))}: the "
                "integrals lack eightfold symmetry, so they are read with fourfold symmetry.",
                stacklevel=3,
            )
        return tuple(array for array, _ in filled)

    def _block(self, rows: Array, mixed: bool, general: bool) -> tuple[Array, Array]:
        images: list[tuple[tuple[int, ...], bool]] = [((1, 0, 3, 2), True), ((0, 1, 2, 3), False)]
        if not general:
            images = [((1, 0, 2, 3), False), ((0, 1, 3, 2), False), *images]
        if not mixed:
            images = [(order[2:] + order[:2], flag) for order, flag in images] + images
        return self._fill(rows, images)
