"""Gathering strings into blocks on a few qubits, and finding which block must wait for which."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from qiskit_tt_mappers.algebra.bits import ones
from qiskit_tt_mappers.algebra.strings import PauliString

_RECENT = 48
"""Blocks on one qubit that may pass each other. It bounds the time for a string."""
_CHAINED = 10
"""The same, where most of them must keep their order anyway."""
_MAX_STRINGS = 256
"""A block's search takes a time that grows with its strings, and repeats are found by block."""


@dataclass
class StringBlock:
    """Strings, by their indices and in order, that act together after the blocks in ``needs``."""

    support: int = 0
    strings: list[int] = field(default_factory=list)
    needs: set[int] = field(default_factory=set)
    members: dict[int, set[tuple[int, int]]] = field(default_factory=dict)
    """The distinct X and Z parts of its strings, by group."""

    def clashes(self, string: PauliString, group: int) -> bool:
        """Whether a string of this group may not pass the block."""
        return any(
            ((x & string.z) ^ (z & string.x)).bit_count() & 1
            for own, members in self.members.items()
            if group < 0 or own != group
            for x, z in members
        )


def gather(strings: Sequence[PauliString], groups: Sequence[int], width: int) -> list[StringBlock]:
    """Blocks in a valid order. One grows beyond ``width`` qubits only for a string that wide.

    A string joins the latest block that it can reach and that holds its qubits, or else one that
    holds most of them and has room.
    """
    blocks: list[StringBlock] = []
    recent: dict[int, list[int]] = defaultdict(list)
    fences: dict[int, int] = {}
    for k in _widest_first(strings, groups):
        string, group, qubits = strings[k], groups[k], list(ones(strings[k].support))
        near = sorted({b for qubit in qubits for b in recent[qubit]}, reverse=True)
        needs = {b for b in near if blocks[b].clashes(string, group)}
        needs.update(fences[qubit] for qubit in qubits if qubit in fences)
        first = max(needs, default=0)
        open_blocks = [b for b in near if b >= first and len(blocks[b].strings) < _MAX_STRINGS]
        home = _home(string.support, open_blocks, blocks, width)
        if home is None:
            home = len(blocks)
            blocks.append(StringBlock())
        block = blocks[home]
        for qubit in ones(string.support & ~block.support):
            count, held = len(recent[qubit]), len(needs.intersection(recent[qubit]))
            is_full = count >= _RECENT or (count >= _CHAINED and 4 * held > 3 * count)
            if is_full and home == len(blocks) - 1:
                # All that came before on this qubit now stand behind this block.
                needs.update(recent.pop(qubit))
                fences[qubit] = home
            recent[qubit].append(home)
        block.support |= string.support
        block.strings.append(k)
        block.needs |= needs - {home}
        block.members.setdefault(group, set()).add(string[:2])
    return blocks


def _home(support: int, choices: list[int], blocks: list[StringBlock], width: int) -> int | None:
    weight = support.bit_count()
    if weight == 1:  # It costs nothing alone, and would only tie a larger block to others.
        return next((b for b in choices if blocks[b].support == support), None)
    unions = [(b, (support | blocks[b].support).bit_count()) for b in choices]
    holding = (
        b for b, union in unions if union == blocks[b].support.bit_count() <= max(width, weight)
    )
    growing = (
        b
        for b, union in unions
        if union <= width and (support & blocks[b].support).bit_count() >= max(2, 2 * weight / 3)
    )
    return next(holding, next(growing, None))


def _widest_first(strings: Sequence[PauliString], groups: Sequence[int]) -> list[int]:
    """The given order, with each free run sorted so that wide strings found the blocks."""
    keys, start = [], 0
    for k, group in enumerate(groups):
        start = start if k and group >= 0 and group == groups[k - 1] else k
        keys.append((start, -strings[k].support.bit_count(), strings[k].support))
    return sorted(range(len(strings)), key=keys.__getitem__)
