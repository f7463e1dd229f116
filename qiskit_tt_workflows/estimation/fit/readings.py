"""From shots to the means of terms, and to the variance of any sum of them."""

from collections.abc import Iterable, Iterator

import numpy as np
import scipy.sparse

from qiskit_tt_mappers.algebra import bits
from qiskit_tt_mappers.algebra.bits import Array
from qiskit_tt_workflows.estimation.jobs import READOUT_FOLD, Job, Setting
from qiskit_tt_workflows.estimation.planning.plan import EstimatePlan
from qiskit_tt_workflows.estimation.twins.choice import REAL

_CHUNK = 1 << 21
"""The most pairs of an outcome and a term that are handled at once. More take more memory."""
_COMPARED_SHOTS = 2000
"""So many shots of each circuit show whether a sampler repeats itself. More tell it finer."""


class Readings:
    """All the shots of one state in one basis.

    Args:
        blocks: For each block, its samples, of shape (circuits, shots, bytes).
        supports: Of shape (terms, qubits): the readings whose parity each term is.
        twirls: For each block, the seed of its twirl.

    Attributes:
        twirls: As given.
        blocks: For each block, the index of each shot's outcome, of shape (circuits, shots).
        shots: How many there are.
        kept: How many of them count.
        raw: Each term's mean over all of them.
        means: The same over those that count.
        block_shares: Each block's share of those.
        block_pulls: Of shape (blocks, terms): how far each block moves each mean.
    """

    def __init__(self, blocks: list[Array], supports: Array, twirls: list[int]) -> None:
        flat = np.concatenate([block.reshape(-1, block.shape[-1]) for block in blocks])
        self._outcomes, index = _distinct(flat)
        self._supports = bits.pack(supports)
        self.twirls = twirls
        ends = np.cumsum([block[..., 0].size for block in blocks])
        pieces = np.split(index, ends[:-1])
        self.blocks = [p.reshape(b.shape[:2]) for p, b in zip(pieces, blocks, strict=True)]
        counts = (np.bincount(piece, minlength=len(self._outcomes)) for piece in pieces)
        self._block_counts = scipy.sparse.vstack(
            [scipy.sparse.csr_array(c[None]) for c in counts]
        ).tocsc()
        self._counts = self._block_counts.sum(axis=0).astype(float)
        self.shots = len(flat)
        self.select(np.ones(len(self._outcomes), bool))
        self.raw = self.means

    def select(self, marks: Array) -> None:
        """Counts only the marked outcomes from now on."""
        self._marks = marks
        kept = self._block_counts @ marks.astype(float)
        sums = np.zeros((len(self.blocks), len(self._supports)))
        for rows, signs in self._signs():
            sums += self._block_counts[:, rows] @ (signs * marks[rows, None])
        self.kept = int(kept.sum())
        self.means = sums.sum(axis=0) / self.kept
        self.block_shares = kept / self.kept
        self.block_pulls = (sums - np.outer(kept, self.means)) / self.kept

    def keeping_symmetries(self, plan: EstimatePlan) -> tuple[Array, int]:
        """Whether each outcome keeps the symmetries, and how many shots do."""
        num_chunks = 1 + len(self._outcomes) * len(plan.filled) // _CHUNK
        chunks = np.array_split(self._outcomes, num_chunks)
        marks = np.concatenate([plan.allowed(bits.unpack(c, len(plan.qubits))) for c in chunks])
        return marks, int(self._counts @ marks)

    def influence(self, weights: Array) -> Array:
        """How much one shot of each outcome moves ``means @ weights``, by outcome on axis 0."""
        deviations = self._values(weights) - self.means @ weights
        return (deviations.T * self._marks / self.kept).T

    def covariance(self, influence: Array) -> Array:
        """The variance of such a mean, or the covariances of several, if shots are independent."""
        return (influence.T * self._counts) @ influence * self.kept / max(1, self.kept - 1)

    def raw_variance(self, weights: Array) -> float:
        """The variance of ``raw @ weights``."""
        deviations = self._values(weights) - self.raw @ weights
        return float(self._counts @ deviations**2) / self.shots**2

    def _values(self, weights: Array) -> Array:
        return np.concatenate([signs @ weights for _, signs in self._signs()])

    def _signs(self) -> Iterator[tuple[slice, Array]]:
        """The terms' values of ±1, of shape (outcomes, terms), in chunks of outcomes."""
        step = max(1, _CHUNK // max(1, self._supports.size))
        for start in range(0, len(self._outcomes), step):
            both = self._outcomes[start : start + step, None] & self._supports
            odd = np.bitwise_count(np.bitwise_xor.reduce(both, axis=2)) & 1
            yield slice(start, start + step), 1.0 - 2 * odd


def gather(plan: EstimatePlan, jobs: Iterable[Job], point: int) -> dict[Setting, Readings]:
    """The shots of one point."""
    samples: dict[Setting, list[Array]] = {}
    twirls: dict[Setting, list[int]] = {}
    for job in jobs:
        if job.pilot or all(block.point != point for block in job.blocks):
            continue
        for block, own in job.readings():
            if block.point == point and block.fold != READOUT_FOLD:
                setting = Setting(state=block.state, basis=block.basis, fold=block.fold)
                samples.setdefault(setting, []).append(own)
                twirls.setdefault(setting, []).append(block.twirl)
    supports = plan.terms.letters != 0
    return {
        setting: Readings(samples[setting], supports[plan.members[setting.basis]], twirls[setting])
        for setting in sorted(samples)
    }


def gather_readout(plan: EstimatePlan, jobs: Iterable[Job]) -> Readings:
    """The shots of the circuit with no gates. Each term's mean is what misreadings leave of it."""
    samples = [own for job in jobs for block, own in job.readings() if block.fold == READOUT_FOLD]
    return Readings(samples, plan.terms.letters != 0, twirls=[0] * len(samples))


def raw_means(plan: EstimatePlan, readings: dict[Setting, Readings]) -> Array:
    """Each term's mean in the real circuit as it is, over all of its shots."""
    means = np.zeros(len(plan.terms.classes))
    for basis, members in enumerate(plan.members):
        means[members] = readings[Setting(REAL, basis)].raw
    return means


def real_occupations(plan: EstimatePlan, jobs: Iterable[Job], point: int, limit: int) -> Array:
    """At most so many rows of occupations, from the real circuit's shots in the diagonal basis."""
    if not len(plan.decoder):
        raise ValueError("the readings are not occupations. Compile with preserve_fock=True.")
    found = [
        samples.reshape(-1, samples.shape[-1])
        for job in jobs
        for block, samples in job.readings()
        if (block.point, block.state, block.fold) == (point, REAL, 1) and plan.diagonal[block.basis]
    ]
    if not found:
        raise ValueError("no occupations have been read yet. Run the experiment first.")
    rows = np.concatenate(found)
    rows = rows[np.linspace(0, len(rows), min(limit, len(rows)), endpoint=False, dtype=int)]
    readings = np.unpackbits(rows, axis=1, count=len(plan.qubits), bitorder="little")
    return plan.occupations(readings)


class RepeatedShots:
    """The variance of a sum of means, if the n-th shots of all circuits share a random number.

    A seeded simulator may draw them so, and its shots are then worth fewer than they count. The
    influences are added shot by shot across circuits, and the variance is taken of those sums.
    """

    def __init__(self) -> None:
        self._sums: dict[int, Array] = {}  # By the shots of a circuit, and so by kind of job.

    def add(self, readings: Readings, influence: Array) -> None:
        """Adds a mean, given by its outcomes' influences."""
        for block in readings.blocks:
            if not _is_grouped(block[0]):
                own = influence[block[:, :_COMPARED_SHOTS]].sum(axis=0)
                shots = len(block[0])
                self._sums[shots] = self._sums.get(shots, 0) + own

    def variance(self) -> Array | float:
        """For each column of the influences."""
        return sum(shots * sums.var(axis=0) for shots, sums in self._sums.items())


def twirl_scatter(parts: Iterable[tuple[Readings, Array]]) -> tuple[Array | float, float]:
    """The variance of a sum of means, as the scatter between its twirls shows it.

    It holds the shot noise, and what twirls leave of coherent errors, and drift. Blocks with the
    same twirl count as one, since they share those errors.

    Args:
        parts: Each mean as its readings and the terms' weights, with a column for each sum.

    Returns:
        The variance of each sum, and its degrees of freedom. With none, the variance is 0.
    """
    pulls: dict[int, Array] = {}
    for readings, weights in parts:
        if len(set(readings.twirls)) < 2:
            continue
        shares = dict.fromkeys(readings.twirls, 0.0)
        for twirl, share in zip(readings.twirls, readings.block_shares, strict=True):
            shares[twirl] += share
        # The pulls are taken from their own mean, which hides this share of the variance.
        seen = max(1 - sum(share**2 for share in shares.values()), 1e-9)
        own_pulls = readings.block_pulls @ weights / np.sqrt(seen)
        for twirl, pull in zip(readings.twirls, own_pulls, strict=True):
            pulls[twirl] = pulls.get(twirl, 0) + pull
    return sum(pull**2 for pull in pulls.values()), max(0, len(pulls) - 1)


def _is_grouped(outcomes: Array) -> bool:
    """Whether equal outcomes stand together, as when shots are made from counts."""
    starts = outcomes[1:][outcomes[1:] != outcomes[:-1]]
    if len(starts) > outcomes.max():
        return False
    return len(np.unique(np.append(starts, outcomes[0]))) == len(starts) + 1


def _distinct(rows: Array) -> tuple[Array, Array]:
    """The distinct rows of bytes, as words, and the index of each row among them."""
    if rows.shape[1] <= 2:  # Counting is several times quicker than sorting.
        keys = np.ascontiguousarray(rows).view(f"<u{rows.shape[1]}").ravel()
        present = np.bincount(keys) > 0
        places = (np.cumsum(present) - 1).astype(np.int32)
        return np.flatnonzero(present).astype(np.uint64)[:, None], places[keys]
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 8)))
    kind = "<u8" if padded.shape[1] == 8 else f"V{padded.shape[1]}"
    distinct, index = np.unique(padded.view(kind).ravel(), return_inverse=True)
    return distinct.view(np.uint64).reshape(len(distinct), -1), index.astype(np.int32)
