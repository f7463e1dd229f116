"""What a periodic lattice needs beyond the paper's edges: a choice of its parity.

Each periodic direction adds a loop that no face fixes, and so a stabilizer. Those stabilizers
multiply to ± the parity, so the paper's qubits hold only one sector. Negating the edges that leave
one site exchanges the sectors, and keeps every trivial face trivial. One more qubit, with
Z on just those edges, therefore holds both.
"""

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.gf2 import Span
from qiskit_tt_mappers.algebra.strings import PauliString, X, Z, product
from qiskit_tt_mappers.encodings.compact.sheets import Sheet


def choose_sector(sheet: Sheet, *, even: bool) -> Sheet:
    """Makes a periodic sheet hold the even sector, or with one more qubit all states."""
    if len(sheet.windings) == 2:  # On a torus, each face is the product of all the others.
        sheet.seams.pop()
    leaving: dict[int, list[tuple[int, int]]] = {}
    for tail, head in sheet.edges:
        leaving.setdefault(tail, []).append((tail, head))
    # The site whose edges are fewest and lightest, as they gain a letter.
    site = min(leaving, key=lambda j: sum(sheet.edges[e].support.bit_count() for e in leaving[j]))
    if even:
        factor = PauliString().turned(_parity_phase(sheet))
    else:
        x, y = sheet.positions[site]
        qubit = sheet.add_qubit((x - 0.5, y + 0.5))
        factor = PauliString.single(qubit, Z)
        sheet.opening = site, PauliString.of([(site, X), (qubit, X)])
    for edge in leaving[site]:
        sheet.edges[edge] = sheet.edges[edge].times(factor)
    return sheet


def _parity_phase(sheet: Sheet) -> int:
    """0 if the stabilizers make the number of particles even, and 2 if they make it odd."""
    stabilizers, width = sheet.stabilizers(), len(sheet.positions)
    span = Span(string.x << width | string.z for string in stabilizers)
    factors = span.coordinates((1 << sheet.num_sites) - 1)
    return product(stabilizers[k] for k in ones(factors)).phase
