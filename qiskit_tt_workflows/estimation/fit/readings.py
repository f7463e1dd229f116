"""From shots to the means of terms, and to the variance of any sum of them."""

from collections.abc import Iterable, Iterator

import numpy as np

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.jobs import Job
from qiskit_tt_workflows.estimation.planning.plan import Plan
from qiskit_tt_workflows.estimation.twins.choice import REAL

_LEAST_KEPT = 0.15
"""Below this share of shots that keep the symmetries, discarding costs more than it cleans."""
_LEAST_KEPT_SHOTS = 20
_CHUNK = 1 << 22


class Readings:
    """All the shots of one state in one basis.

    Attributes:
        shots: How many there are.
        kept: How many of them count.
        raw: Each member term's mean over all of them.
        means: The same over those that count.
        blocks: For each block, by circuit and shot, the index of the outcome.
    """

    def __init__(self, blocks: list[Array], supports: Array) -> None:
        width = blocks[0].shape[-1]
        flat = np.concatenate([block.reshape(-1, width) for block in blocks])
        self._outcomes, index = _distinct(flat)
        self._supports = bits.pack(supports)
        self._counts = np.bincount(index, minlength=len(self._outcomes)).astype(float)
        parts = np.split(index, np.cumsum([block[..., 0].size for block in blocks])[:-1])
        self.blocks = [p.reshape(b.shape[:2]) for p, b in zip(parts, blocks, strict=True)]
        self._allowed = np.ones(len(self._outcomes), bool)
        self.shots = self.kept = len(flat)
        self.raw = self.means = self._mean(self._counts)

    def _signs(self) -> Iterator[tuple[slice, Array]]:
        step = max(1, _CHUNK // max(1, self._supports.size))
        for start in range(0, len(self._outcomes), step):
            both = self._outcomes[start : start + step, None] & self._supports
            odd = np.bitwise_count(np.bitwise_xor.reduce(both, axis=2)) & 1
            yield slice(start, start + step), 1.0 - 2 * odd

    def _mean(self, counts: Array) -> Array:
        return sum(counts[rows] @ signs for rows, signs in self._signs()) / counts.sum()

    def allowed(self, plan: Plan) -> tuple[Array, int]:
        """Whether each outcome keeps the symmetries, and how many shots do."""
        chunks = np.array_split(
            self._outcomes, 1 + len(self._outcomes) * len(plan.filled) // _CHUNK
        )
        marks = np.concatenate([plan.allowed(bits.unpack(c, len(plan.qubits))) for c in chunks])
        return marks, int(self._counts @ marks)

    def select(self, marks: Array) -> None:
        """Counts only the marked outcomes from now on."""
        self._allowed, self.kept = marks, int(self._counts @ marks)
        self.means = self._mean(self._counts * marks)

    def influence(self, weights: Array) -> Array:
        """For each outcome, how much one shot of it moves ``means @ weights``."""
        values = np.concatenate([signs @ weights for _, signs in self._signs()])
        return (values - self.means @ weights) * self._allowed / self.kept

    def raw_variance(self, weights: Array) -> float:
        """The variance of ``raw @ weights``."""
        values = np.concatenate([signs @ weights for _, signs in self._signs()])
        return float(self._counts @ (values - self.raw @ weights) ** 2) / self.shots**2

    def variance(self, influence: Array) -> float:
        """The variance of a mean, if the shots are independent."""
        return float(self._counts @ influence**2) * self.kept / max(1, self.kept - 1)


Cells = dict[tuple[int, int], Readings]
"""The readings of each (state, basis)."""


def gather(plan: Plan, jobs: Iterable[Job]) -> Cells:
    """The finished jobs' shots. In the basis of occupations, those that break a symmetry go."""
    blocks: dict[tuple[int, int], list[Array]] = {}
    for job in jobs:
        for block, samples in zip(job.blocks, job.readings(), strict=True):
            blocks.setdefault((block.state, block.basis), []).append(samples)
    supports = plan.terms.letters != 0
    cells = {
        key: Readings(blocks[key], supports[plan.sharing.members[key[1]]]) for key in sorted(blocks)
    }
    if len(plan.decoder) and "post_selection" not in plan.without:
        checked = [(own, *own.allowed(plan)) for (_, b), own in cells.items() if plan.diagonal[b]]
        if all(n >= max(_LEAST_KEPT_SHOTS, _LEAST_KEPT * own.shots) for own, _, n in checked):
            for own, marks, _ in checked:
                own.select(marks)
    return cells


def real_occupations(plan: Plan, jobs: Iterable[Job], limit: int) -> Array:
    """At most so many rows of occupations, from the real state's shots in the diagonal basis."""
    if not len(plan.decoder):
        raise ValueError("the readings are not occupations. Compile with preserve_fock=True.")
    found = [
        samples.reshape(-1, samples.shape[-1])
        for job in jobs
        if job.samples is not None
        for block, samples in zip(job.blocks, job.readings(), strict=True)
        if block.state == REAL and plan.diagonal[block.basis]
    ]
    if not found:
        raise ValueError("no occupations have been read yet. Run the experiment first.")
    rows = np.concatenate(found)
    rows = rows[np.linspace(0, len(rows), min(limit, len(rows)), endpoint=False, dtype=int)]
    readings = np.unpackbits(rows, axis=1, count=len(plan.qubits), bitorder="little")
    return plan.occupations(readings)


def variance_of(parts: Iterable[tuple[Readings, Array]]) -> float:
    """The variance of a sum of means, each given by its outcomes' influences.

    A seeded simulator may draw the n-th shot of every circuit from the same random number. So the
    influences are also added shot by shot across circuits, and the larger variance is taken.
    """
    independent, together = 0.0, np.zeros(0)
    for readings, influence in parts:
        independent += readings.variance(influence)
        for block in readings.blocks:
            if not _is_grouped(block[0]):
                own = influence[block].sum(axis=0)
                together = np.pad(together, (0, max(0, len(own) - len(together))))
                together[: len(own)] += own - own.mean()
    return max(independent, float(together @ together))


def _is_grouped(outcomes: Array) -> bool:
    """Whether equal outcomes stand together, as when shots are made from counts."""
    starts = outcomes[1:][outcomes[1:] != outcomes[:-1]]
    if len(starts) > outcomes.max():
        return False
    return len(np.unique(np.append(starts, outcomes[0]))) == len(starts) + 1


def _distinct(rows: Array) -> tuple[Array, Array]:
    """The distinct rows of bytes, as words, and the index of each row among them."""
    if rows.shape[1] <= 2:
        keys = np.ascontiguousarray(rows).view(f"<u{rows.shape[1]}").ravel()
        present = np.bincount(keys) > 0
        places = (np.cumsum(present) - 1).astype(np.int32)
        return np.flatnonzero(present).astype(np.uint64)[:, None], places[keys]
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 8)))
    kind = "<u8" if padded.shape[1] == 8 else f"V{padded.shape[1]}"
    distinct, index = np.unique(padded.view(kind).ravel(), return_inverse=True)
    return distinct.view(np.uint64).reshape(len(distinct), -1), index.astype(np.int32)
