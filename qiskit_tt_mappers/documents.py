"""Versioned JSON documents, and atomic writes for every file that we make."""

import json
import os
import shutil
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

FilePath = str | os.PathLike[str]
Document = dict[str, Any]
T = TypeVar("T")

VERSION = 1
MAX_BYTES = 1 << 30


def write_atomically(path: FilePath, content: bytes) -> None:
    """Replaces the file in one step, so a failure leaves the old content in place.

    Args:
        path: The file to write, in place of any that is there.
        content: The new content.

    Raises:
        OSError: The file cannot be written.
    """
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with open(scratch, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        scratch.unlink(missing_ok=True)


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, refused beyond ``MAX_BYTES``.

    Args:
        path: The file.

    Returns:
        The bytes.

    Raises:
        ValueError: The file is too large.
        OSError: It cannot be read.
    """
    size = os.path.getsize(path)
    if size > MAX_BYTES:
        raise ValueError(f"{path} has {size:,} bytes, but the limit is {MAX_BYTES:,}.")
    return Path(path).read_bytes()


def read_lines(path: FilePath) -> bytes:
    """The content of a text file, as UTF-8 with no byte-order mark and with Unix line ends.

    Args:
        path: A file in UTF-8, or in UTF-16 with a byte-order mark.

    Returns:
        The bytes.

    Raises:
        ValueError: The file is beyond ``MAX_BYTES``.
        OSError: It cannot be read.
    """
    content = read_bytes(path)
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        content = content.decode("utf-16", "replace").encode()
    return content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def stamp(kind: str, body: Document, *, version: int = VERSION) -> Document:
    """Adds the format's name and version.

    Args:
        kind: What the document holds, such as ``"mapper"``.
        body: Its other keys.
        version: The version of this kind's format.

    Returns:
        A new document.
    """
    return {"format": f"qiskit-tt-{kind}", "version": version, **body}


def save(path: FilePath, document: Document) -> None:
    """Writes a document atomically.

    Args:
        path: The file to write, in place of any that is there.
        document: Plain data.

    Raises:
        ValueError: A number is not finite.
        OSError: The file cannot be written.
    """
    write_atomically(path, (json.dumps(document, allow_nan=False) + "\n").encode())


def _parse(
    document: Any, kind: str, build: Callable[[Document], T], source: object, newest: int
) -> T:
    """Checks the stamp, then builds the object; any damage becomes a ``ValueError``."""
    expected = f"qiskit-tt-{kind}"
    found = document.get("format") if isinstance(document, dict) else None
    if found != expected:
        raise ValueError(f"{source} is not a saved {kind}: its format is {found!r}.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"{source} is damaged: its format version is {version!r}.")
    if version > newest:
        raise ValueError(
            f"{source} has format version {version}, newer than the version {newest} that this "
            "release reads. Upgrade qiskit-tt-mappers."
        )
    try:
        return build(document)
    except KeyError as error:
        raise ValueError(f"{source} is damaged: the key {error} is missing or unknown.") from error
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise ValueError(f"{source} is damaged: {error}") from error


def load(
    path: FilePath | Document, kind: str, build: Callable[[Document], T], *, newest: int = VERSION
) -> T:
    """Reads a file that ``save`` wrote, or takes the document itself.

    Args:
        path: The file, or its content.
        kind: The kind that it must have.
        build: Makes the object from the document.
        newest: The latest version of this kind that ``build`` reads.

    Returns:
        What ``build`` returns.

    Raises:
        ValueError: The content is damaged, of another kind, or from a newer release.
        OSError: The file cannot be read.
    """
    if isinstance(path, dict):
        return _parse(path, kind, build, f"the {kind}", newest)
    content = read_bytes(path)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or is not JSON: {error}") from error
    return _parse(document, kind, build, path, newest)
