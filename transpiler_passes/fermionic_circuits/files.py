"""Reading circuits from OpenQASM 2, OpenQASM 3 and QPY files."""

import io
import re

from qiskit import QuantumCircuit, qasm2, qasm3, qpy

from qiskit_tt_mappers.algebra.majoranas import MAX_MODES
from qiskit_tt_mappers.documents import FilePath, read_bytes, read_lines

MAX_QASM_BYTES = 20 << 20
"""The largest OpenQASM file. Version 3 takes about a minute for each 2 MB."""
_QPY_MARK = b"QISKIT"
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_VERSION_2 = re.compile(r"\s*OPENQASM\s+2\b")
_DEFINED = re.compile(r"\b(?:gate|opaque)\s+(\w+)")
_REGISTER = re.compile(r"\b(?:qubit|bit|[qc]reg\s+\w+)\s*\[\s*(\d+)\s*\]")


def read_circuits(path: FilePath) -> list[QuantumCircuit]:
    """The circuits of a file, whose kind is told from its content.

    Raises:
        ValueError: The file is damaged, empty or too large.
        OSError: It cannot be read.
    """
    content = read_bytes(path)
    is_qpy = content.startswith(_QPY_MARK)
    text = "" if is_qpy else _qasm_text(path)
    try:
        circuits = qpy.load(io.BytesIO(content)) if is_qpy else [_parse(text)]
    except Exception as error:  # The three parsers' errors share no base.
        kind = "QPY" if is_qpy else "OpenQASM"
        cause = str(error) or "its syntax is wrong, or it is cut off"
        raise ValueError(f"{path} cannot be read as {kind}: {cause}") from error
    if not circuits or not all(circuit.num_qubits for circuit in circuits):
        raise ValueError(f"{path} holds no circuit with qubits.")
    return circuits


def _qasm_text(path: FilePath) -> str:
    content = read_lines(path)
    if len(content) > MAX_QASM_BYTES:
        raise ValueError(f"{path} has {len(content):,} bytes, but the limit is {MAX_QASM_BYTES:,}.")
    text = content.decode(errors="replace")
    code = _COMMENT.sub("", text)
    if not code.strip():
        raise ValueError(f"{path} holds no circuit with qubits.")
    widest = max(map(int, _REGISTER.findall(code)), default=0)
    if widest > MAX_MODES:
        raise ValueError(
            f"{path} has a register of {widest:,} bits, but the limit is {MAX_MODES:,}."
        )
    return text


def _parse(text: str) -> QuantumCircuit:
    code = _COMMENT.sub("", text)
    if not _VERSION_2.match(code):
        return qasm3.loads(text)
    # Qiskit writes gates such as p and rzz with no definition. A file's own definition wins.
    defined = set(_DEFINED.findall(code))
    known = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    return qasm2.loads(
        text,
        include_path=(),
        custom_instructions=known,
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )
