"""Nature problems as FCIDUMP files."""

from collections.abc import Iterator

import numpy as np
from qiskit_nature.second_q.problems import ElectronicStructureProblem

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.chemistry.integrals import Integrals, energy_unit
from qiskit_tt_mappers.chemistry.orbitals import is_restricted
from qiskit_tt_mappers.documents import FilePath, write_atomically

_SYMMETRIC = 1e-11
"""Integrals that differ by less than this, in the ``energy_unit``, are written as one."""


def write_fcidump(problem: ElectronicStructureProblem, path: FilePath) -> None:
    """Writes a problem's integrals and the sum of its constants, atomically.

    Unrestricted integrals take Molpro's ``IUHF`` form. Those without eightfold symmetry are listed
    in full, under ``IGENERAL``.

    Args:
        problem: The molecule. Its properties are not written.
        path: The file.

    Raises:
        OSError: The file cannot be written.
    """
    integrals = Integrals.of(problem)
    (alpha, beta), (aa, ab, bb) = integrals.particles, integrals.blocks
    size, restricted = integrals.num_orbitals, is_restricted(integrals)
    blocks = [aa, integrals.one_body[0]] if restricted else [aa, bb, ab, *integrals.one_body]
    allowed = _SYMMETRIC * energy_unit(integrals)
    general = any(np.iscomplex(block).any() for block in blocks) or any(
        abs(g - g.transpose(1, 0, 2, 3)).max() > allowed for g in (aa, ab, bb)
    )
    flags = " IUHF=1," * (not restricted) + " IGENERAL=1," * general
    lines = [
        f" &FCI NORB={size}, NELEC={alpha + beta}, MS2={alpha - beta},{flags}",
        f"  ORBSYM={'1,' * size}",
        "  ISYM=1,",
        " &END",
    ]
    form = "({0.real!r},{0.imag!r})" if any(np.iscomplex(b).any() for b in blocks) else "{0.real!r}"
    for k, block in enumerate(blocks):
        rows = _rows(block, general=general, mixed=k == 2)
        lines += [" ".join([form.format(value), *map(str, place)]) for value, place in rows]
        if not restricted:
            lines.append(form.format(0.0) + " 0 0 0 0")
    lines.append(form.format(integrals.constant) + " 0 0 0 0\n")
    write_atomically(path, "\n".join(lines).encode())


def _rows(block: Array, *, general: bool, mixed: bool) -> Iterator[tuple[complex, list[int]]]:
    """The values that symmetry does not give, each with four indices counted from 1."""
    wanted = block != 0
    wanted.flat[0] = True  # Readers take a block with no line for a truncated file.
    places = np.argwhere(wanted)
    if not general:
        places = places[(places[:, ::2] >= places[:, 1::2]).all(axis=1)]
        if block.ndim == 4 and not mixed:
            p, q, r, s = places.T
            places = places[(p > r) | ((p == r) & (q >= s))]
    padded = np.pad(places + 1, ((0, 0), (0, 4 - block.ndim)))
    return zip(block[tuple(places.T)].tolist(), padded.tolist(), strict=True)
