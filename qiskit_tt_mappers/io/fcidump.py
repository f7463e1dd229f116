"""FCIDUMP files, in every common dialect, as Nature problems."""

import warnings

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import MAX_ORBITALS, Integrals, energy_unit
from qiskit_tt_mappers.chemistry.orbitals import active_part, filling, mean_field, odd_core_message
from qiskit_tt_mappers.documents import FilePath
from qiskit_tt_mappers.io.fcidump_arrays import HERMITIAN, differ, file_unit, spread
from qiskit_tt_mappers.io.fcidump_symmetry import SYMMETRIES, TwoBodyRows, two_body_blocks
from qiskit_tt_mappers.io.fcidump_text import FcidumpText, split_fcidump
from qiskit_tt_mappers.io.reference import hartree_fock_order

_UNSORTED = 1e-4
"""Orbital energies that differ by less, in the ``energy_unit``, count as degenerate."""


def read_fcidump(
    path: FilePath,
    *,
    reorder: bool = True,
    symmetry: str = "auto",
    active_space: tuple[int, int] | None = None,
) -> ElectronicStructureProblem:
    """Reads the integrals h(pq) and (pq|rs) of an FCIDUMP file, restricted or not.

    Args:
        path: The file.
        reorder: If the lowest determinant does not fill the first orbitals, move its orbitals to
            the front and warn, because Nature's ``HartreeFock`` always fills the first ones.
        symmetry: ``"eightfold"`` for real orbitals, where a line (pq|rs) also gives (qp|rs).
            ``"fourfold"`` for complex orbitals, where it gives only (rs|pq) and the conjugates.
            ``"auto"`` decides from the header and the lines, and refuses if they leave it open.
        active_space: (electrons, spatial orbitals). The other electrons fill the first orbitals,
            whose energy joins the constant, and the next orbitals are kept, in the file's order.

    Returns:
        The problem, with the file's constant as its ``nuclear_repulsion_energy``.

    Raises:
        ValueError: The file is damaged, too large, not Hermitian or of unclear symmetry. The
            message has the cause and the line. Or the active space does not fit.
        OSError: The file cannot be read.
    """
    if symmetry not in SYMMETRIES:
        raise ValueError(f"symmetry must be one of {SYMMETRIES}, not {symmetry!r}.")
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
    for key in ("ST", "ITC", "NONHERMITIAN"):
        if text.flag(key):
            raise text.error(
                text.keys[key][1],
                f"{key} marks a similarity-transformed Hamiltonian, which is not Hermitian.",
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
    beta_first = (spins[:, 0] > spins[:, 1]) & (rank == 4)
    orbitals[beta_first], spins[beta_first] = orbitals[beta_first][:, [2, 3, 0, 1]], (0, 1)
    one, two = ((rank == k) & (orbitals[:, 0] >= 0) for k in (2, 4))
    unit = file_unit(values[rank > 1])
    one_body = [
        _one_body(text, values, orbitals, one & (spins[:, 0] == spin), size, unit)
        for spin in range(1 + unrestricted)
    ]
    rows = TwoBodyRows(
        text, np.flatnonzero(two), values[two], orbitals[two], spins[two], size, unit
    )
    two_body = two_body_blocks(rows, 1 + 2 * unrestricted, symmetry)
    constant = _constant(text, values, rank == 0, unit)
    integrals = Integrals(tuple(one_body), tuple(two_body), particles, constant)
    orders = hartree_fock_order(integrals, str(path)) if reorder else None
    _check_state_symmetry(text, integrals, orders)
    integrals = integrals.reordered(*orders) if orders else integrals
    if active_space is not None:
        integrals = _active(integrals, active_space, str(path))
    return integrals.to_problem()


def _active(integrals: Integrals, space: tuple[int, int], source: str) -> Integrals:
    if np.shape(space) != (2,) or np.asarray(space).dtype.kind not in "iu":
        raise ValueError(f"active_space must be (electrons, orbitals), not {space!r}.")
    (electrons, size), total = map(int, space), integrals.num_orbitals
    fewest, most = sorted(integrals.particles)
    core, odd = divmod(fewest + most - electrons, 2)
    if odd:
        raise ValueError(odd_core_message(electrons, fewest + most))
    if electrons < 1 or not 0 <= core <= fewest or not most <= core + size <= total:
        raise ValueError(
            f"({electrons}, {size}) is no active space of {fewest + most} electrons, "
            f"{most - fewest} of them unpaired, in {total} orbitals."
        )
    focks = mean_field(integrals, filling(total, integrals.particles))[1]
    levels = np.diag(focks[0] + focks[1]).real / 2
    frozen_too_high = levels[:core].max(initial=-np.inf) - levels[core:fewest].min(initial=np.inf)
    lowest_dropped = levels[core + size :].min(initial=np.inf)
    kept_too_high = levels[most : core + size].max(initial=-np.inf) - lowest_dropped
    if max(frozen_too_high, kept_too_high) > _UNSORTED * energy_unit(integrals):
        warnings.warn(
            f"{source}: the orbitals are not sorted by energy, and the active space follows their "
            "order. So it leaves out an orbital that is nearer the gap than one that it keeps.",
            stacklevel=3,
        )
    return active_part(integrals, core, size)


def _one_body(
    text: FcidumpText, values: Array, orbitals: Array, rows: Array, size: int, unit: float
) -> Array:
    conflicts = np.zeros(len(rows), bool)
    array, conflicts[rows] = spread(values[rows], orbitals[rows], size, HERMITIAN, unit=unit)
    text.refuse(conflicts, "another line gives this integral, or its conjugate, a different value.")
    return array


def _check_state_symmetry(
    text: FcidumpText, integrals: Integrals, orders: tuple[Array, Array] | None
) -> None:
    """Warns if ISYM asks for a state that the reference determinant cannot lead to."""
    wanted, size = text.integers("ISYM"), integrals.num_orbitals
    if len(wanted) != 1 or wanted[0] <= 1:  # Many programs write 0 or 1 for every state.
        return
    labels = np.array(text.integers("ORBSYM"), int)
    if len(labels) not in (size, 2 * size) or labels.min() < 1 or labels.max() > 8:
        return
    # In Molpro's numbering of D2h and its subgroups, a product is an exclusive or of label − 1.
    by_spin, found = np.broadcast_to(labels.reshape(size, -1).T - 1, (2, size)), 0
    for spin, count in enumerate(integrals.particles):
        filled = orders[spin][:count] if orders else np.arange(count)
        found ^= int(np.bitwise_xor.reduce(by_spin[spin, filled]))
    if found + 1 != wanted[0]:
        warnings.warn(
            f"{text.path}: ISYM={wanted[0]} is not used. The reference determinant has symmetry "
            f"{found + 1}. For another state, put its orbitals first and pass reorder=False.",
            stacklevel=3,
        )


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


def _constant(text: FcidumpText, values: Array, rows: Array, unit: float) -> float:
    given = rows & (values != 0)
    constant = float(values[np.argmax(given)].real) if given.any() else 0.0
    given[given] = differ(values[given], np.full(given.sum(), constant), unit=unit)
    text.refuse(given, "the constant is complex or is given twice.")
    return constant
