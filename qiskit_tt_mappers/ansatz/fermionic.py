"""A fermionic state preparation, before any mapping is chosen."""

import copy
from collections.abc import Iterable, Mapping, Sequence, Set
from operator import index
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression, ParameterVector
from qiskit_nature.second_q.circuit.library import UCC

from qiskit_tt_mappers import documents
from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.conventions import Conventions, spin_order_of
from qiskit_tt_mappers.algebra.foreign import library_of
from qiskit_tt_mappers.algebra.hermitian import (
    Term,
    all_commute,
    hermitian_terms,
    terms_to_operator,
)
from qiskit_tt_mappers.algebra.majoranas import (
    Operator,
    check_num_modes,
    check_occupied,
    check_operator,
    count_modes,
)
from qiskit_tt_mappers.ansatz import coverings, from_circuit, slater
from qiskit_tt_mappers.ansatz.angles import Angle, check_angle, describe_angle, restore_angles
from qiskit_tt_mappers.ansatz.gates import FermionicEvolutionGate, OccupationGate
from qiskit_tt_mappers.ansatz.trotter import trotter_factors
from qiskit_tt_mappers.documents import Document, FilePath
from qiskit_tt_mappers.mappers.ternary_tree import TernaryTreeMapper


class FermionicAnsatz:
    """∏ exp(−i·angle·K)|occupied⟩ over Hermitian generators K, first generator first.

    Args:
        num_modes: The number of fermionic modes.
        occupied: The indices of the modes that are filled at the start.
        generators: Each a ``FermionicOp`` or ``MajoranaOp`` whose Majorana monomials commute.
        angles: Numbers or Qiskit parameters. By default there is one parameter a generator.

    Raises:
        TypeError: An argument is not of the kind above.
        ValueError: A generator is not Hermitian, its monomials do not commute, a mode is out of
            range, or the angles are not one for each generator.

    Examples:
        >>> from qiskit_nature.second_q.operators import FermionicOp
        >>> hop = FermionicOp({"+_1 -_0": 1j, "+_0 -_1": -1j})
        >>> FermionicAnsatz(2, [0], [hop])
        <FermionicAnsatz of 2 modes, 1 filled, 1 generators, 1 parameters>
    """

    # Defaults of the class, which pickles of earlier releases fall back on.
    _num_preparation = 0
    _conventions = Conventions()

    def __init__(
        self,
        num_modes: int,
        occupied: Iterable[int],
        generators: Iterable[Operator],
        angles: Iterable[Angle] | None = None,
    ) -> None:
        if isinstance(generators, Operator) or library_of(generators):
            raise TypeError("generators must be a list of operators, not one operator.")
        operators = [check_operator(generator) for generator in generators]
        terms = hermitian_terms(operators, check_num_modes(num_modes), "generator {}")
        self._fill(num_modes, occupied, terms, angles)

    def _fill(self, num_modes: int, occupied: Any, terms: Sequence[Any], angles: Any) -> None:
        self._num_modes = check_num_modes(num_modes)
        self._occupied = check_occupied(occupied, num_modes)
        rows = list(terms)
        checked: dict[int, tuple[Term, ...]] = {}
        for k, row in enumerate(rows):  # A long formula repeats a few rows.
            if id(row) not in checked:
                checked[id(row)] = _checked(row, k, self._num_modes)
        self._terms = tuple(checked[id(row)] for row in rows)
        if isinstance(angles, Mapping | Set):
            raise TypeError(
                f"angles must list one for each generator, and a {type(angles).__name__} does not."
            )
        given = ParameterVector("t", len(terms)) if angles is None else angles
        self._angles = tuple(map(check_angle, given))
        if len(self._angles) != len(terms):
            raise ValueError(f"there are {len(terms)} generators, but {len(self._angles)} angles.")

    @classmethod
    def from_terms(
        cls,
        num_modes: int,
        occupied: Iterable[int],
        terms: Sequence[Sequence[Term]],
        angles: Iterable[Angle] | None = None,
    ) -> "FermionicAnsatz":
        """The ansatz of generators that are already expanded, as ``terms`` gives them.

        Args:
            num_modes: The number of fermionic modes.
            occupied: The indices of the modes that are filled at the start.
            terms: For each generator, its (mask, weight) pairs, whose monomials commute.
            angles: Numbers or Qiskit parameters. By default there is one parameter a generator.

        Returns:
            The ansatz, with the terms in the given order.

        Raises:
            ValueError: A generator's terms do not commute, or are not real numbers on these modes.
        """
        ansatz = cls.__new__(cls)
        ansatz._fill(num_modes, occupied, terms, angles)
        return ansatz

    @classmethod
    def uccsd(
        cls, problem: Any, *, angles: str | Iterable[Angle] | None = None
    ) -> "FermionicAnsatz":
        """Nature's ``UCCSD`` on Hartree-Fock.

        Args:
            problem: The molecule, or a PySCF object that ``as_problem`` takes.
            angles: One for each excitation, in Nature's order, or ``"mp2"``, or ``"ccsd"``. By
                default each is a parameter.

        Returns:
            The ansatz, with alpha modes first.

        Raises:
            TypeError: The problem is neither.
            ValueError: The angles are not one for each excitation, or cannot be computed.
        """
        # The one import that points up: this constructor is public, and its angles are chemistry.
        from qiskit_tt_mappers.chemistry.uccsd import uccsd_parts

        ansatz = cls(*uccsd_parts(problem, angles))
        return ansatz.with_conventions(Conventions(spin_order="blocked"))

    @classmethod
    def slater(cls, orbitals: Any) -> "FermionicAnsatz":
        """The Slater determinant that fills some orbitals, up to a global phase.

        Args:
            orbitals: A real or complex matrix of shape (modes, particles), with orthonormal
                columns. Column k is the orbital Σ orbitals[p, k]·a†(p).

        Returns:
            Givens rotations and phases. Sets of modes that the state does not join, such as the
            two spins, each keep their number of particles at every step.

        Raises:
            TypeError: The matrix does not hold numbers.
            ValueError: It has another shape or over 512 rows, or its columns are not orthonormal.

        Examples:
            >>> FermionicAnsatz.slater([[0.6], [0.8j]])
            <FermionicAnsatz of 2 modes, 1 filled, 1 generators, 0 parameters>
        """
        projector = slater.projector_of_orbitals(orbitals)
        order = [mode for modes in slater.independent_sets(projector) for mode in modes]
        network = slater.givens_network(projector, order)
        return cls.from_terms(len(projector), network.occupied, *network.generators())

    @classmethod
    def singlets(
        cls, num_sites: int, pairs: Iterable[Iterable[int]], *, occupied: Iterable[int] = ()
    ) -> "FermionicAnsatz":
        """A singlet (|↑↓⟩ − |↓↑⟩)/√2 on each pair of sites, with mode 2·site + spin.

        Args:
            num_sites: The number of sites. Those in no pair are empty.
            pairs: Pairs of sites, with no site twice.
            occupied: Further filled modes, on sites that are in no pair.

        Returns:
            One spin exchange for each pair.

        Raises:
            TypeError: A pair is not two integers.
            ValueError: A site is out of range, or is used twice.

        Examples:
            >>> FermionicAnsatz.singlets(5, [(0, 1), (3, 4)])
            <FermionicAnsatz of 10 modes, 4 filled, 2 generators, 0 parameters>
        """
        return cls._covering(num_sites, pairs, occupied, coverings.SINGLET_ANGLE)

    @classmethod
    def triplets(
        cls, num_sites: int, pairs: Iterable[Iterable[int]], *, occupied: Iterable[int] = ()
    ) -> "FermionicAnsatz":
        """The triplet (|↑↓⟩ + |↓↑⟩)/√2 on each pair of sites, with mode 2·site + spin.

        Args:
            num_sites: The number of sites. Those in no pair are empty.
            pairs: Pairs of sites, with no site twice.
            occupied: Further filled modes, on sites that are in no pair.

        Returns:
            One spin exchange for each pair.

        Raises:
            TypeError: A pair is not two integers.
            ValueError: A site is out of range, or is used twice.
        """
        return cls._covering(num_sites, pairs, occupied, coverings.TRIPLET_ANGLE)

    @classmethod
    def _covering(
        cls, num_sites: int, pairs: Iterable[Iterable[int]], occupied: Iterable[int], angle: float
    ) -> "FermionicAnsatz":
        filled, exchanges = coverings.spin_exchanges(num_sites, pairs, occupied)
        ansatz = cls(2 * num_sites, filled, exchanges, [angle] * len(exchanges))
        return ansatz.with_conventions(Conventions(spin_order="interleaved"))

    @classmethod
    def from_circuit(cls, circuit: QuantumCircuit) -> "FermionicAnsatz":
        """Reads a Nature ``UCC`` or ``UCCSD``, with its initial state and its parameters.

        It also reads what ``to_circuit`` returns.

        Args:
            circuit: The circuit, which is not changed. It may be flattened, bound or composed.
                Every gate is read, and an evolution counts as the product formula that Qiskit turns
                it into.

        Returns:
            An ansatz of the same state, up to a global phase, in the circuit's own parameters.

        Raises:
            TypeError: It is neither kind of circuit.
            ValueError: Its gates are not an occupation state and evolutions of its excitations.
        """
        if isinstance(circuit, UCC):
            return cls.from_terms(*from_circuit.read_ucc(circuit))
        if isinstance(circuit, QuantumCircuit) and (parts := from_circuit.read_gates(circuit)):
            return cls.from_terms(*parts)
        raise TypeError(
            "from_circuit takes a Nature UCC circuit or the result of to_circuit, not this "
            f"{type(circuit).__name__}. generate_pass_manager compiles qubit circuits."
        )

    @classmethod
    def trotter(
        cls,
        hamiltonian: Operator,
        occupied: Iterable[int],
        time: Angle,
        steps: int = 1,
        order: int = 1,
    ) -> "FermionicAnsatz":
        """A Trotter-Suzuki formula for exp(−i·time·H), of order 1 or of an even order.

        Each factor conserves the particle numbers that the Hamiltonian conserves.

        Args:
            hamiltonian: A Hermitian operator. The order of its terms does not affect the result.
            occupied: The indices of the filled modes.
            time: A number or a parameter.
            steps: The number of steps.
            order: 1, 2, 4, 6 or 8.

        Returns:
            The ansatz, with one generator for each factor.

        Raises:
            TypeError: The Hamiltonian is not a fermionic operator.
            ValueError: It is not Hermitian, or the formula is unknown or has over a million
                factors.
        """
        hamiltonian = check_operator(hamiltonian)
        size = count_modes(hamiltonian)
        terms = hermitian_terms([hamiltonian], size, "the Hamiltonian")[0]
        ansatz = cls.from_terms(size, occupied, *trotter_factors(terms, time, steps, order))
        return ansatz.with_conventions(Conventions(spin_order=spin_order_of(hamiltonian)))

    def __repr__(self) -> str:
        return (
            f"<FermionicAnsatz of {self.num_modes} modes, {len(self.occupied)} filled, "
            f"{len(self._terms)} generators, {len(self.parameters)} parameters>"
        )

    @property
    def num_modes(self) -> int:
        """The number of modes."""
        return self._num_modes

    @property
    def occupied(self) -> tuple[int, ...]:
        """The modes that are filled at the start."""
        return self._occupied

    @property
    def generators(self) -> list[Operator]:
        """The generators, each as a ``MajoranaOp``."""
        return [terms_to_operator(row, self.num_modes) for row in self._terms]

    @property
    def terms(self) -> tuple[tuple[Term, ...], ...]:
        """Each generator as (mask, weight) pairs. Bit k of a mask is Majorana k.

        A mask stands for the product of its Majoranas, lowest first, times i if that makes it
        Hermitian.
        """
        return self._terms

    @property
    def angles(self) -> tuple[Angle, ...]:
        """One angle a generator."""
        return self._angles

    @property
    def num_preparation(self) -> int:
        """How many of the first generators only prepare the first state."""
        return self._num_preparation

    @property
    def conventions(self) -> Conventions:
        """What is known of the modes, such as ``spin_order``. Operators are checked against it."""
        return self._conventions

    @property
    def parameters(self) -> list[Parameter]:
        """The free parameters, in the order in which the generators first use them."""
        symbolic = (angle for angle in self._angles if isinstance(angle, ParameterExpression))
        return list(dict.fromkeys(p for a in symbolic for p in sorted(a.parameters, key=str)))

    def with_angles(self, angles: Iterable[Angle] | None) -> "FermionicAnsatz":
        """The same generators with other angles, or with new parameters for ``None``.

        Args:
            angles: A number or a parameter for each generator, in their order.

        Returns:
            A new ansatz.

        Raises:
            TypeError: The angles are a dict or a set, or one is not a number or a parameter.
            ValueError: There are too few or too many, or one is not real and finite.
        """
        return self.with_terms(self._terms, angles, num_preparation=self.num_preparation)

    def with_terms(
        self,
        terms: Sequence[Sequence[Term]],
        angles: Iterable[Angle] | None,
        *,
        num_preparation: int = 0,
    ) -> "FermionicAnsatz":
        """Other generators on the same modes and occupations.

        Args:
            terms: For each generator, its (mask, weight) pairs, as in ``from_terms``.
            angles: A number or a parameter for each generator, or ``None`` for new parameters.
            num_preparation: How many of the first generators are marked as preparation.

        Returns:
            A new ansatz.

        Raises:
            ValueError: As ``from_terms``, or there are fewer generators than are marked.
        """
        if not 0 <= index(num_preparation) <= len(terms):
            raise ValueError(f"{num_preparation} of {len(terms)} generators cannot be preparation.")
        other = copy.copy(self)
        other._fill(self.num_modes, self.occupied, terms, angles)
        other._num_preparation = index(num_preparation)
        return other

    def with_preparation(self, count: int) -> "FermionicAnsatz":
        """The same ansatz, with its first generators marked as preparing the first state.

        Args:
            count: How many. The calibration circuits of ``estimate`` keep their angles.

        Returns:
            A new ansatz.

        Raises:
            ValueError: There are fewer generators.
        """
        return self.with_terms(self._terms, self._angles, num_preparation=count)

    def with_conventions(self, conventions: Conventions) -> "FermionicAnsatz":
        """The same ansatz, with a statement of what its modes stand for. No mode moves.

        Args:
            conventions: The order of the spins, and the orbitals.

        Returns:
            A new ansatz.

        Raises:
            TypeError: They are not ``Conventions``.
        """
        if not isinstance(conventions, Conventions):
            raise TypeError(f"expected Conventions, not {type(conventions).__name__}.")
        other = copy.copy(self)
        other._conventions = conventions
        return other

    def to_circuit(self) -> QuantumCircuit:
        """Fermionic gates on one wire a mode. Plain Qiskit reads them as Jordan-Wigner.

        Returns:
            A circuit that starts from the vacuum, with its mapper in ``metadata["mapper"]``.
        """
        circuit = QuantumCircuit(self.num_modes, name="fermionic_ansatz")
        circuit.metadata = {"mapper": TernaryTreeMapper("jordan_wigner").to_dict()}
        circuit.append(OccupationGate(self.num_modes, self.occupied), circuit.qubits)
        for row, angle in zip(self._terms, self._angles, strict=True):
            circuit.append(FermionicEvolutionGate(self.num_modes, row, angle), circuit.qubits)
        return circuit

    def to_dict(self) -> Document:
        """The content of a saved file.

        Returns:
            Plain data, which ``load`` also takes.

        Raises:
            ValueError: An angle is not linear in its parameters.
        """
        body: Document = {
            "num_modes": self.num_modes,
            "occupied": list(self.occupied),
            "generators": [[[list(bits.ones(m)), w] for m, w in row] for row in self._terms],
            "angles": [describe_angle(angle) for angle in self._angles],
        }
        if self.num_preparation:
            body["num_preparation"] = self.num_preparation
        if self.conventions != Conventions():
            body["conventions"] = self.conventions.to_dict()
        return documents.stamp("ansatz", body)

    def save(self, path: FilePath) -> None:
        """Writes the ansatz as versioned JSON, atomically.

        Args:
            path: The file to write, in place of any that is there.

        Raises:
            ValueError: An angle is not linear in its parameters.
            OSError: The file cannot be written.
        """
        documents.save(path, self.to_dict())

    @classmethod
    def load(cls, path: FilePath | Document) -> "FermionicAnsatz":
        """The ansatz that ``save`` wrote to a file, or that ``to_dict`` returned.

        Args:
            path: The file, or its content.

        Returns:
            The ansatz, with new parameters of the same names.

        Raises:
            ValueError: The content is damaged, of another kind, or from a newer release.
            OSError: The file cannot be read.
        """
        return documents.load(path, "ansatz", cls._restore)

    @classmethod
    def _restore(cls, document: Document) -> "FermionicAnsatz":
        size = check_num_modes(document["num_modes"])
        terms = [[Term(_mask(ids, size), w) for ids, w in row] for row in document["generators"]]
        reference = cls(size, document["occupied"], [])
        if "conventions" in document:
            reference = reference.with_conventions(Conventions.from_dict(document["conventions"]))
        return reference.with_terms(
            terms,
            restore_angles(document["angles"]),
            num_preparation=document.get("num_preparation", 0),
        )


def _checked(row: Sequence[Term], k: int, num_modes: int) -> tuple[Term, ...]:
    terms = tuple(Term(index(mask), check_angle(weight, "a weight")) for mask, weight in row)
    if any(isinstance(term.weight, ParameterExpression) for term in terms):
        raise ValueError(f"generator {k} has a symbolic coefficient. Put it in the angle.")
    if any(term.mask >> 2 * num_modes for term in terms):
        raise ValueError(f"generator {k} has a term that is not on the {num_modes} modes.")
    if not all_commute([term.mask for term in terms]):
        raise ValueError(
            f"the terms of generator {k} do not commute, so no product of rotations is "
            "its exponential. Split it, or use FermionicAnsatz.trotter."
        )
    return terms


def _mask(majoranas: list[int], num_modes: int) -> int:
    if check_occupied(majoranas, 2 * num_modes) != tuple(majoranas):
        raise ValueError(f"the Majoranas {majoranas} are not in rising order.")
    return bits.mask_of(majoranas)
