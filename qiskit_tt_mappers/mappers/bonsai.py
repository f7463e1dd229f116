"""The mapper whose tree follows a device's couplers."""

from operator import index

from qiskit_tt_mappers.algebra.majoranas import check_num_modes
from qiskit_tt_mappers.devices.graph import DeviceGraph, edge_of
from qiskit_tt_mappers.devices.targets import Device
from qiskit_tt_mappers.documents import Document
from qiskit_tt_mappers.encodings.bonsai import LABELLINGS, ROOTS, PlacedTree, grow_bonsai
from qiskit_tt_mappers.encodings.encoding import Encoding
from qiskit_tt_mappers.encodings.tree import TernaryTree
from qiskit_tt_mappers.mappers.encoding import EncodingMapper
from qiskit_tt_mappers.mappers.ternary_tree import describe_tree, restore_tree


class BonsaiMapper(EncodingMapper):
    """Grows a ternary tree on a device's best working qubits (arXiv:2212.09731).

    Operators come out on n qubits, and ``initial_layout`` says where those belong.

    Args:
        device: A backend, target or coupling map.
        root: ``"center"`` for low weight, or ``"periphery"`` for low delocalisation.
        labelling: ``"homogeneous"`` spreads delocalisation evenly; ``"heterogeneous"`` localises
            most modes at the expense of a few.
        real: Make every creation and annihilation operator a real matrix.

    Raises:
        TypeError: ``device`` is none of those.
        ValueError: ``root`` or ``labelling`` is unknown.

    Examples:
        >>> from qiskit.transpiler import CouplingMap
        >>> BonsaiMapper(CouplingMap.from_line(3)).initial_layout(3)
        [1, 0, 2]
    """

    def __init__(
        self,
        device: Device,
        *,
        root: str = "center",
        labelling: str = "homogeneous",
        real: bool = False,
    ) -> None:
        if root not in ROOTS:
            raise ValueError(f"root must be one of {ROOTS}, not {root!r}.")
        if labelling not in LABELLINGS:
            raise ValueError(f"labelling must be one of {tuple(LABELLINGS)}, not {labelling!r}.")
        self._graph = DeviceGraph.of(device)
        self._root, self._labelling, self._real = root, labelling, bool(real)
        self._grown: dict[int, PlacedTree] = {}

    def __repr__(self) -> str:
        return (
            f"<BonsaiMapper on {self._graph.name} ({len(self._graph.working)} working qubits), "
            f"root={self._root!r}, labelling={self._labelling!r}>"
        )

    def _placed(self, num_modes: int) -> PlacedTree:
        size = check_num_modes(num_modes)
        if size not in self._grown:
            self._grown[size] = grow_bonsai(self._graph, size, self._root, self._labelling)
        return self._grown[size]

    def tree(self, num_modes: int) -> TernaryTree:
        """The tree that maps this many modes.

        Args:
            num_modes: The number of modes.

        Returns:
            The tree, whose node k is the operator's qubit k.

        Raises:
            ValueError: The device has too few working, connected qubits.
        """
        return self._placed(num_modes).tree

    def initial_layout(self, num_modes: int) -> list[int]:
        """The device qubit of each of the operator's qubits, as ``transpile`` takes it.

        Args:
            num_modes: The number of modes.

        Returns:
            One distinct device qubit a mode.

        Raises:
            ValueError: The device has too few working, connected qubits.
        """
        return list(self._placed(num_modes).qubits)

    def virtual_edges(self, num_modes: int) -> list[tuple[int, int]]:
        """The pairs of device qubits that the tree links and no working coupler does.

        Args:
            num_modes: The number of modes.

        Returns:
            (parent, child) pairs. There are none if the tree lies on the device.

        Raises:
            ValueError: The device has too few working, connected qubits.
        """
        tree, qubits = self._placed(num_modes)
        pairs = [(qubits[a], qubits[b]) for a, b in tree.edges()]
        return [pair for pair in pairs if edge_of(*pair) not in self._graph.couplers]

    def _build_encoding(self, num_modes: int) -> Encoding:
        return self.tree(num_modes).encoding(real=self._real)

    def _describe(self) -> Document:
        return {
            "kind": "bonsai",
            "device": self._graph.name,
            "couplers": [[*edge, error] for edge, error in self._graph.couplers.items()],
            "readout": list(self._graph.readout),
            "root": self._root,
            "labelling": self._labelling,
            "real": self._real,
            # Trees in use are stored whole, so they outlive any change to the choice of qubits.
            "grown": [
                {"tree": describe_tree(tree), "qubits": list(qubits)}
                for tree, qubits in self._grown.values()
            ],
        }

    @classmethod
    def _restore(cls, document: Document) -> "BonsaiMapper":
        couplers = {(a, b): error for a, b, error in document["couplers"]}
        graph = DeviceGraph(str(document["device"]), couplers, tuple(document["readout"]))
        mapper = cls(graph, **{key: document[key] for key in ("root", "labelling", "real")})
        for entry in document["grown"]:
            tree, qubits = restore_tree(entry["tree"]), tuple(map(index, entry["qubits"]))
            if not len(qubits) == len(set(qubits) & set(graph.working)) == tree.num_modes:
                raise ValueError("a tree does not sit on distinct working qubits.")
            mapper._grown[tree.num_modes] = PlacedTree(tree, qubits)
        return mapper
