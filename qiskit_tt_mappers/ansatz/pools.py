"""The four ADAPT-VQE pools of the treespilation paper (arXiv:2403.03992)."""

from collections.abc import Iterator
from itertools import combinations

from qiskit.quantum_info import SparsePauliOp
from qiskit_nature.second_q.mappers import QubitMapper
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.hermitian import Term, hermitian_images, hermitian_terms, needs_i
from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.ansatz.excitations import Excitation, excitation_generator
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper

POOLS = ("fermionic", "majoranic", "qubit_excitation", "qubit")
SPLIT_POOLS = ("majoranic", "qubit")
"""Each generator of these is one Pauli string, and so does not conserve the electrons."""
_QUBIT_POOLS = ("qubit_excitation", "qubit")
MAX_POOL_MODES = 32


def pool_excitations(num_modes: int) -> Iterator[Excitation]:
    """Every single and double excitation between distinct modes that conserves spin."""
    if check_num_modes(num_modes) % 2 or num_modes > MAX_POOL_MODES:
        raise ValueError(
            f"a pool needs an even number of modes up to {MAX_POOL_MODES}, not {num_modes}."
        )

    def beta(modes: tuple[int, ...]) -> int:
        return sum(2 * mode >= num_modes for mode in modes)

    for rank in (1, 2):
        for first, second in combinations(combinations(range(num_modes), rank), 2):
            if beta(first) == beta(second) and not set(first) & set(second):
                yield first, second


def pool_terms(pool: str, num_modes: int) -> list[list[Term]]:
    """The generators of one of the ``POOLS``, as Majorana monomials.

    Every Pauli string on Jordan-Wigner's qubits is a monomial, so the two qubit pools have this
    form too, and any mapping can compile them.
    """
    _check_pool(pool)
    operators = [excitation_generator(e, num_modes) for e in pool_excitations(num_modes)]
    terms = hermitian_terms(operators, num_modes, "excitation {}")
    if pool in _QUBIT_POOLS:
        encoding = TernaryTree.jordan_wigner(num_modes).encoding()
        terms = [_without_parities(row, encoding) for row in terms]
    if pool not in SPLIT_POOLS:
        return terms
    return [[Term(mask, 1.0)] for mask in dict.fromkeys(t.mask for row in terms for t in row)]


def _check_pool(pool: str) -> None:
    if pool not in POOLS:
        raise ValueError(f"pool must be one of {POOLS}, not {pool!r}.")


def _without_parities(terms: list[Term], jordan_wigner: Encoding) -> list[Term]:
    """The terms whose Jordan-Wigner strings are those of ``terms`` with each Z left out."""
    before = hermitian_images(jordan_wigner, [term.mask for term in terms])
    # Z on qubit j is the product of both Majoranas of mode j.
    masks = [
        term.mask ^ sum(0b11 << 2 * mode for mode in ones(string.z & ~string.x))
        for term, string in zip(terms, before, strict=True)
    ]
    after = hermitian_images(jordan_wigner, masks)
    return [
        Term(mask, term.weight * old.sign * new.sign)
        for mask, term, old, new in zip(masks, terms, before, after, strict=True)
    ]


def adapt_pool(
    pool: str, num_modes: int, *, mapper: QubitMapper | None = None
) -> list[SparsePauliOp]:
    """A pool's Hermitian generators, as ``AdaptVQE`` takes them. Alpha modes come first.

    Args:
        pool: ``"fermionic"`` excitations; ``"majoranic"``, their single monomials;
            ``"qubit_excitation"``, the excitations without their Z strings; or ``"qubit"``, the
            single strings of those.
        num_modes: The number of spin orbitals.
        mapper: The mapper of the first two pools, by default Jordan-Wigner. The last two are
            defined on Jordan-Wigner's qubits, and take none.

    Returns:
        One qubit operator a generator.

    Raises:
        ValueError: The pool is unknown, a qubit pool was given a mapper, or the number of modes
            is odd or above 32.

    Examples:
        >>> [len(adapt_pool(pool, 4)) for pool in POOLS]
        [4, 12, 4, 12]
    """
    _check_pool(pool)
    if pool in _QUBIT_POOLS and mapper is not None:
        raise ValueError(
            f"the {pool} pool is defined on Jordan-Wigner's qubits, so it takes no mapper."
        )
    mapper = mapper or TernaryTreeMapper("jordan_wigner")
    if pool == "majoranic":
        images = mapper.map([_ladder_form(row, num_modes) for row in pool_terms(pool, num_modes)])
    else:
        images = mapper.map(
            [excitation_generator(e, num_modes) for e in pool_excitations(num_modes)]
        )
    if pool not in _QUBIT_POOLS:
        return [image for image in images if image is not None]
    stripped = [_without_z(image) for image in images]
    if pool == "qubit_excitation":
        return stripped
    labels = dict.fromkeys(label for image in stripped for label in image.paulis.to_labels())
    return [SparsePauliOp(label) for label in labels]


def _ladder_form(terms: list[Term], num_modes: int) -> FermionicOp:
    """One monomial as a ``FermionicOp``, which every Nature mapper takes."""
    mask = terms[0].mask
    entries = {"": 1j ** needs_i(mask)}
    for index in ones(mask):
        factors = {f"+_{index // 2}": 1j ** (index % 2), f"-_{index // 2}": (-1j) ** (index % 2)}
        entries = {
            f"{a} {b}".strip(): u * v for a, u in entries.items() for b, v in factors.items()
        }
    return FermionicOp(entries, num_modes, validate=False)


def _without_z(operator: SparsePauliOp) -> SparsePauliOp:
    return SparsePauliOp.from_list(
        [(label.replace("Z", "I"), c) for label, c in operator.to_list()]
    )
