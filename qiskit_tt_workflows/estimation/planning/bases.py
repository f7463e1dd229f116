"""Measurement bases: which to use, which terms each reads, and how much its shots will scatter.

Diagonal terms get bases of their own, since they cancel each other only when they are read from the
same shots.
"""

import numpy as np

from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_mappers.algebra.strings import Z
from qiskit_tt_workflows.estimation.planning.terms import Terms

_RIDGE = 0.02
"""Variance that the model adds to each term. More trusts it less, and shares shots more evenly."""
_TIE_DIGITS = 12
"""Sizes that agree to so many digits keep their order, whatever the units and the rounding."""


def choose_bases(terms: Terms) -> tuple[Array, Array]:
    """Bases that measure every term, qubit by qubit.

    Returns:
        The letters, of shape (bases, qubits), and whether each basis is for diagonal terms.
    """
    order = _heaviest_families_first(terms)
    is_diagonal = terms.classes[order] == 0
    diagonal_bases = _fill_bases(terms.letters[order[is_diagonal]])
    other_bases = _fill_bases(terms.letters[order[~is_diagonal]])
    bases = np.vstack([diagonal_bases, other_bases])
    diagonal = np.arange(len(bases)) < len(diagonal_bases)
    is_used = [len(own) > 0 for own in assign_terms(terms, bases, diagonal)]
    return bases[is_used], diagonal[is_used]


def _heaviest_families_first(terms: Terms) -> Array:
    """An order of the terms. A *family* has the same X and Y letters, so its terms can cancel."""
    scaled = terms.coefficients / terms.units().max()
    sizes = (scaled**2).sum(axis=1)
    without_z = np.where(terms.letters == Z, 0, terms.letters)
    family = np.unique(without_z, axis=0, return_inverse=True)[1].ravel()
    family_sizes = np.bincount(family, sizes)[family]
    return np.lexsort((-sizes.round(_TIE_DIGITS), family, -family_sizes.round(_TIE_DIGITS)))


def _fill_bases(strings: Array) -> Array:
    """Puts each string into the basis in which it fixes the fewest new letters, or a new one."""
    bases = np.zeros_like(strings)
    count = 0
    for letters in strings:
        support = np.flatnonzero(letters)
        held = bases[:count, support]
        fitting = np.flatnonzero(((held == 0) | (held == letters[support])).all(axis=1))
        if len(fitting):
            place = fitting[np.argmin((held[fitting] == 0).sum(axis=1))]
        else:
            place = count
            count += 1
        bases[place, support] = letters[support]
    return np.where(bases[:count], bases[:count], Z).astype(np.uint8)


def assign_terms(terms: Terms, bases: Array, diagonal: Array) -> list[Array]:
    """For each basis, the terms that it reads. A term goes to the first basis that holds it."""
    waiting = np.arange(len(terms.letters))
    members = []
    for basis, is_diagonal in zip(bases, diagonal, strict=True):
        letters = terms.letters[waiting]
        fits = ((letters == 0) | (letters == basis)).all(axis=1)
        fits &= (terms.classes[waiting] == 0) == is_diagonal
        members.append(waiting[fits])
        waiting = waiting[~fits]
    return members


def modelled_spreads(terms: Terms, members: list[Array], coherence: float) -> Array:
    """The standard deviation of one shot in each basis, summed in squares over the operators.

    The model is the reference state with independent bit flips. It only shares out the shots, so a
    poor model costs precision and never biases a value. The result has no units.

    Args:
        terms: What is measured.
        members: From ``assign_terms``.
        coherence: The correlation of two terms whose product is one letter.
    """
    coefficients = terms.coefficients / terms.units().max()
    variances = np.zeros(len(members))
    for basis, own in enumerate(members):
        for kind in np.unique(terms.classes[own]):
            chosen = own[terms.classes[own] == kind]
            weights = coefficients[chosen]
            variances[basis] += np.vdot(weights, _covariance(terms, chosen, coherence) @ weights)
    return np.sqrt(variances)


def _covariance(terms: Terms, chosen: Array, coherence: float) -> Array:
    """The model's covariance of some terms of one class and one basis."""
    support = (terms.letters[chosen] != 0).astype(np.float32)
    lengths = support.sum(axis=1).astype(float)
    letters_apart = lengths[:, None] + lengths - 2 * support @ support.T
    sizes = coherence**letters_apart
    if terms.classes[chosen[0]] == 0:
        sizes -= np.outer(coherence**lengths, coherence**lengths)
    phase_differences = (terms.phases[chosen][:, None] - terms.phases[chosen]) % 4
    signs = np.array([1, 0, -1, 0])[phase_differences]
    return signs * sizes + _RIDGE * np.eye(len(chosen))


class Sharing:
    """Old pickles of an ``Experiment`` hold one under this name. Nothing reads it."""
