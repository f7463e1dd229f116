"""Single and double excitations, and their generators."""

from qiskit_nature.second_q.circuit.library.ansatzes.utils import generate_fermionic_excitations
from qiskit_nature.second_q.operators import FermionicOp

Excitation = tuple[tuple[int, ...], tuple[int, ...]]


MAX_UCCSD_MODES = 64


def singles_and_doubles(num_orbitals: int, particles: tuple[int, int]) -> list[Excitation]:
    """The (occupied, virtual) modes of each excitation, in the order of Nature's ``UCCSD``."""
    if 2 * num_orbitals > MAX_UCCSD_MODES:
        raise ValueError(
            f"UCCSD on {2 * num_orbitals} modes is beyond the limit of {MAX_UCCSD_MODES}. "
            "Choose a smaller active space."
        )
    return [e for k in (1, 2) for e in generate_fermionic_excitations(k, num_orbitals, particles)]


def excitation_generator(excitation: Excitation, num_modes: int) -> FermionicOp:
    """i(T − T†), where T creates the first modes and destroys the second, as in Nature."""
    first, second = excitation
    forward = [*(f"+_{mode}" for mode in first), *(f"-_{mode}" for mode in second)]
    back = [*(f"+_{mode}" for mode in second[::-1]), *(f"-_{mode}" for mode in first[::-1])]
    return FermionicOp({" ".join(forward): 1j, " ".join(back): -1j}, num_modes, validate=False)
