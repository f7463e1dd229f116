import numpy as np
import pytest

from tests.mode_circuits import ansatz_state, distance, random_mode_circuit, state_of
from transpiler_passes.fermionic_circuits.proof import proven_distance
from transpiler_passes.fermionic_circuits.translation import translated
from transpiler_passes.orbital_frames.tiers import in_tiers


@pytest.mark.parametrize("dropped", [None, []], ids=["translated", "on lines"])
def test_no_change_of_one_angle_escapes_the_bound(dropped):
    given = in_tiers(random_mode_circuit(np.random.default_rng(3), sizes=(2, 2), layers=1))
    ansatz, _ = translated(given)
    assert proven_distance(given, ansatz, dropped) < 1e-13
    distances = []
    for k in range(len(ansatz.angles)):
        other = ansatz.with_angles(np.array(ansatz.angles) + 1e-4 * np.eye(len(ansatz.angles))[k])
        distances.append(distance(ansatz_state(other), state_of(given)))
        assert distances[-1] <= proven_distance(given, other, dropped) + 1e-12
    assert max(distances) > 1e-5
