"""Devices by name."""

import difflib
import re

from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, Target

from qiskit_tt_mappers.devices.targets import bare_target
from qiskit_tt_mappers.extras import require

MAX_QUBITS = 4096
MAX_FULL_QUBITS = 512
BUILT_IN = "eagle, heron, nighthawk, sycamore, line:N, grid:RxC, full:N"

# control>target. Eagle processors share one graph, and each has its own directions.
_BRISBANE = """
1>0 2>1 3>2 4>3 4>5 4>15 6>5 6>7 7>8 8>9 10>9 10>11 11>12 12>17 13>12 14>0 14>18 15>22 16>8
16>26 17>30 18>19 20>19 20>33 21>20 21>22 22>23 24>23 24>34 25>24 26>25 27>26 28>27 28>29 28>35
30>29 30>31 31>32 32>36 33>39 34>43 35>47 36>51 37>38 39>38 40>39 40>41 41>53 42>41 42>43 43>44
44>45 46>45 46>47 48>47 48>49 50>49 50>51 52>37 52>56 53>60 54>45 54>64 55>49 55>68 56>57 57>58
58>59 58>71 59>60 60>61 62>61 62>63 62>72 63>64 65>64 65>66 67>66 67>68 69>68 69>70 73>66 74>70
74>89 75>90 76>75 77>71 77>76 77>78 79>78 79>80 80>81 81>72 81>82 82>83 83>92 84>83 85>73 85>84
85>86 86>87 87>88 88>89 91>79 92>102 93>87 93>106 94>90 94>95 95>96 97>96 97>98 98>91 99>98
100>99 100>110 101>100 101>102 102>103 104>103 105>104 105>106 107>106 108>107 108>112 109>96
110>118 111>104 112>126 113>114 114>109 114>115 116>115 116>117 117>118 118>119 120>119 121>120
122>111 122>121 122>123 124>123 125>124 125>126
"""


def eagle_coupling_map() -> CouplingMap:
    """The 127-qubit Eagle graph, with the ECR directions of ibm_brisbane.

    Returns:
        A new coupling map, with one direction for each coupler.

    Examples:
        >>> len(eagle_coupling_map().get_edges())
        144
    """
    return CouplingMap([list(map(int, edge.split(">"))) for edge in _BRISBANE.split()])


def _heron_coupling_map() -> CouplingMap:
    """Eight rows of 16 qubits, with four bridging qubits between each two."""
    edges = [(20 * row + k, 20 * row + k + 1) for row in range(8) for k in range(15)]
    for row in range(7):
        for k in range(4):
            bridge, above = 20 * row + 16 + k, 20 * row + 4 * k + (1 if row % 2 else 3)
            edges += [(above, bridge), (bridge, above + 20)]
    return CouplingMap([*edges, *(edge[::-1] for edge in edges)])


def _sycamore_coupling_map() -> CouplingMap:
    """Nine staggered rows of six qubits, each coupled to the nearest two of the next row."""
    edges = [
        (6 * row + k, 6 * (row + 1) + below)
        for row in range(8)
        for k in range(6)
        for below in (k - 1 + row % 2, k + row % 2)
        if 0 <= below < 6
    ]
    return CouplingMap([*edges, *(edge[::-1] for edge in edges)])


def get_device(name: str) -> Target | BackendV2:
    """A built-in device, a fake backend such as ``"fake_brisbane"``, or a real ``"ibm_..."`` one.

    Args:
        name: The built-in names are ``eagle``, ``heron``, ``nighthawk``, ``sycamore`` (the graph
            of Google's 54 qubits, with CZ), ``line:N``, ``grid:RxC`` and ``full:N``. The others
            need the ``runtime`` extra, and real ones a saved account.

    Returns:
        An error-free ``Target`` for a built-in name, and otherwise the backend.

    Raises:
        ValueError: The name is unknown, the size is out of range, or the account cannot reach
            the device.
    """
    key = name.strip().lower()
    if key == "eagle":
        return bare_target(eagle_coupling_map(), "ecr", key)
    if key == "heron":
        return bare_target(_heron_coupling_map(), "cz", key)
    if key == "nighthawk":
        return bare_target(CouplingMap.from_grid(12, 10), "cz", key)
    if key == "sycamore":
        return bare_target(_sycamore_coupling_map(), "cz", key)
    if shape := re.fullmatch(r"(?:line:|full:|grid:(\d{1,9})x)(\d{1,9})", key):
        rows, columns, full = int(shape[1] or 1), int(shape[2]), key.startswith("full")
        limit = MAX_FULL_QUBITS if full else MAX_QUBITS
        if not 2 <= rows * columns <= limit:
            raise ValueError(f"the device {name!r} must have from 2 to {limit} qubits.")
        coupling = CouplingMap.from_full(columns) if full else CouplingMap.from_grid(rows, columns)
        return bare_target(coupling, "cx", key)
    if key.startswith("fake"):
        return _fake_backend(name)
    if key.startswith("ibm_"):
        return _real_backend(key)
    raise ValueError(
        f"unknown device {name!r}. Choose {BUILT_IN}, a fake backend such as fake_brisbane, "
        "or a real one such as ibm_fez."
    )


def _fake_backend(name: str) -> BackendV2:
    def canonical(spelling: str) -> str:
        return "fake_" + re.sub(r"^fake|_|v2$", "", spelling.strip().lower())

    provider = require("qiskit_ibm_runtime.fake_provider", f"The device {name!r}")
    known = {
        canonical(title): value
        for title, value in vars(provider).items()
        if isinstance(value, type) and issubclass(value, BackendV2)
    }
    if canonical(name) not in known:
        close = difflib.get_close_matches(canonical(name), known, 3, 0)
        raise ValueError(f"unknown device {name!r}. The nearest names are {', '.join(close)}.")
    return known[canonical(name)]()


def _real_backend(name: str) -> BackendV2:
    runtime = require("qiskit_ibm_runtime", f"The device {name!r}")
    try:
        return runtime.QiskitRuntimeService().backend(name)
    except Exception as error:  # The client's account, network and look-up errors share no base.
        raise ValueError(
            f"the device {name!r} is not available: {error} Real devices need an account saved "
            "with QiskitRuntimeService.save_account."
        ) from error
