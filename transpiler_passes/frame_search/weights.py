"""The weights of the beam's score, and the units in which kernels count."""

from typing import NamedTuple

from qiskit_tt_mappers.algebra.lanes import LANES

UNIT_BITS = 8
UNIT = float(1 << UNIT_BITS)
"""Scores are integers, and this is one move of the first string."""
PAIR_GAPS = (1, 2, 4, 7)
"""Products are taken of strings that are this many ranks apart. All 120 products of 16 strings
save another 1% of the moves, in twice the time."""
MAX_PAIRED = LANES
"""The most ranks that have their products scored."""
SHORT_PRODUCT = 5
"""A product's moves up to this cost have its whole weight."""


class Score(NamedTuple):
    """The weights of the score."""

    decay: float = 0.81
    """Each rank weighs this share of the one before it. Lower looks less far ahead."""
    bonus: float = 5.0
    """What an emitted string earns at least, in moves of the first string."""
    bonus_share: float = 0.0
    """It also earns this share of a typical state's score. Emitting moves all later strings up, so
    it costs a share of the score. A beam that earns less than that dawdles."""
    sorting: float = 8.0
    """The places in the window that a string falls behind for each move of its cost."""
    tail_weight: float = 0.5
    tail_decay: float = 0.81
    """The tail counts less by this factor for each string left."""
    tail_exponent: float = 0.9
    """Below 1, it finishes a few tail rows before it shortens them all."""
    depth: float = 0.0
    """The price of a layer, in moves of the first string."""
    floor: float = 0.0
    """A weight that every rank has on top. It suits long runs of strings that commute."""
    paired: float = 0.0
    """How many of the first ranks have their products scored."""
    pair: float = 0.2
    """The weight of a product, before its decay."""
    pair_decay: float = 0.9
    """It falls by this factor for each rank of the later string."""
    pair_far: float = 1.0
    """The factor on that weight for the moves beyond ``SHORT_PRODUCT``."""
    trust: float = 1.0
    """The share of a parent's score in its children's, beside the change by their move. Scores of
    different frames predict about half of their difference, and a move all of its change."""
    horizon: float = 64.0
    """Two states are told apart by unblocked strings up to this place. Fewer give a more varied
    beam, and lose more states that differ later."""
    wait: float = 1.0
    """Steps for each qubit with no string emitted, after which the view shortens."""

    @property
    def pair_rows(self) -> int:
        """How many products are scored."""
        return sum(max(0, min(int(self.paired), MAX_PAIRED) - gap) for gap in PAIR_GAPS)
