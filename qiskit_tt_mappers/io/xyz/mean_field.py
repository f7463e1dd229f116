"""Restricted Hartree-Fock that is converged, and a minimum and not a saddle point."""

import warnings
from typing import Any

import numpy as np
import scipy.linalg

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.extras import require

_PURPOSE = "Hartree-Fock"
_CONVERGED = 1e-11
"""The last change of energy. The orbitals' error is about its square root."""
_DEPENDENT = 1e-6
"""Overlap eigenvalues below this are dropped. Keeping more would magnify rounding errors."""
_FLAT = 1e-5
"""A curvature above minus this is a flat direction, such as turning an open π shell."""
_WORTH_A_SYMMETRY = 5e-3
"""By default a saddle point is left only for this gain, in hartree. Triplet O₂ would give up its
symmetry, which keeps circuits short and active spaces balanced, for 1 mHa."""
_MAX_DESCENTS = 10
"""Saddle points to leave before giving up with a warning. Each costs one more solution."""
_ROOTS = 3
"""Curvatures that are sought together. More cost time, and miss the lowest less often."""
_TURNS = (0.05, 0.2, 0.5, 1, 1.5)
"""Angles tried on the way down from a saddle point. Each costs one energy."""
_MAX_CYCLES = 100
"""Iterations of a second-order descent, or of the search for curvatures, before it gives up."""
_SUBSPACE, _SHIFT = 30, 0.1
"""Davidson's stored vectors, which trade memory against restarts; and a gap in hartree, within
which its starts favour all rotations alike."""


def solve(molecule: Any, source: str, *, stable: bool | None) -> Any:
    """PySCF's converged RHF or ROHF. ``stable`` is that of ``read_xyz``."""
    field = molecule.RHF()
    if not hasattr(field, "check_linear_dependency"):  # Newer releases of PySCF do it unasked.
        field = require("pyscf.scf.addons", _PURPOSE).remove_linear_dep_(
            field, threshold=_DEPENDENT, lindep=_DEPENDENT
        )
    try:
        field.run(conv_tol=_CONVERGED)
        if not field.converged:
            field = _minimised(field, field.mo_coeff)
    except (np.linalg.LinAlgError, RuntimeError) as error:
        raise ValueError(f"Hartree-Fock failed for {source}: {error}") from error
    dropped = molecule.nao - field.mo_coeff.shape[1]
    dependent = f"The basis is nearly linearly dependent: {dropped} of its functions are left out."
    if not field.converged:
        raise ValueError(
            f"Hartree-Fock did not converge for {source}. {dependent + ' ' if dropped else ''}"
            "Check the unit, charge and spin, or supply an FCIDUMP."
        )
    if dropped:
        warnings.warn(f"{source}: {dependent}", stacklevel=3)
    return _stabilised(field, source, stable)


def _stabilised(first: Any, source: str, stable: bool | None) -> Any:
    field, descents = first, 0 if stable is False else _MAX_DESCENTS
    while (direction := _way_down(field)) is not None and descents:
        if (lower := _descended(field, direction)) is None:
            break
        field, descents = lower, descents - 1
    if direction is None and field is first:
        return first
    gain, unstable = first.e_tot - field.e_tot, f"at {first.e_tot:.6f} hartree is unstable"
    if field is first:
        news = "It is a saddle point, and is kept."
    elif stable is None and gain < _WORTH_A_SYMMETRY:
        field = first
        news = (
            f"It is kept, as the solution below it gains only {1e3 * gain:.2g} mHa and may have "
            "less symmetry. Pass stable=True (--stable) for that one."
        )
    else:
        news = (
            f"The {'stable' if direction is None else 'lower, still unstable'} one at "
            f"{field.e_tot:.6f} is used, and may have less symmetry. Pass stable=False "
            "(--no-stable) to keep the first."
        )
    warnings.warn(f"{source}: the Hartree-Fock solution {unstable}. {news}", stacklevel=4)
    return field


def _minimised(field: Any, orbitals: Array) -> Any:
    """Second-order steps go down, where the usual iteration may return to the saddle point."""
    solver = field.copy().newton()
    solver.run(orbitals, field.mo_occ, conv_tol=1e-9, max_cycle=_MAX_CYCLES)
    # Those steps stall short of full precision, which a few plain ones then reach.
    polished = field.copy()
    polished.run(solver.make_rdm1(), conv_tol=_CONVERGED)
    if polished.converged and polished.e_tot < solver.e_tot + 1e-8:
        return polished
    return solver.undo_soscf()


def _descended(field: Any, direction: Array) -> Any:
    generator = require("pyscf.scf.hf", _PURPOSE).unpack_uniq_var(direction, field.mo_occ)
    trials = [field.mo_coeff @ scipy.linalg.expm(t * generator) for t in _TURNS]
    start = min(trials, key=lambda c: field.energy_tot(field.make_rdm1(c, field.mo_occ)))
    lower = _minimised(field, start)
    return lower if lower.converged and lower.e_tot < field.e_tot - 1e-9 else None


def _way_down(field: Any) -> Array | None:
    """A real rotation of the orbitals along which the energy curves down, if there is one.

    PySCF's own analysis starts from the gradient, so it can miss a way that breaks a symmetry.
    """
    if len(set(field.mo_occ)) == 1 or field.mol.nelectron == 1:
        return None
    module = require("pyscf.soscf.newton_ah", _PURPOSE)
    build = module.gen_g_hop_rohf if field.mol.spin else module.gen_g_hop_rhf
    _, product, diagonal = build(field, field.mo_coeff, field.mo_occ)
    if len(diagonal) <= 10 * _ROOTS:
        curvatures, directions = np.linalg.eigh([product(row) for row in np.eye(len(diagonal))])
        directions = directions.T
    else:
        starts = np.random.default_rng(0).normal(size=(2 * _ROOTS, len(diagonal)))
        curvatures, directions = require("pyscf.lib", _PURPOSE).davidson(
            product,
            list(starts / (diagonal - diagonal.min() + _SHIFT) ** 2),
            lambda residual, value, _: residual / np.maximum(abs(diagonal - value), 1e-2),
            tol=1e-7,
            max_cycle=_MAX_CYCLES,
            max_space=_SUBSPACE,
            nroots=_ROOTS,
            verbose=0,
        )
    return directions[0] if curvatures[0] < -_FLAT else None
