"""Fingerprints of the project's source, which tell when a cached kernel is out of date."""

import hashlib
import importlib.util
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PROJECT = ("qiskit_tt_", "transpiler_passes")
"""How the names of the project's packages start."""

# Patterns are much quicker than ``ast``. A false match, as in a docstring, only adds a module.
_COMMENT = re.compile(r"#.*|\\\r?\n")
_FROM = re.compile(r"^[ \t]*from +([\w.]+) +import *(\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*import +(.*)", re.MULTILINE)


class _Source(NamedTuple):
    spec: object
    digest: bytes
    imports: set[str]


_SEEN: dict[str, _Source] = {}


def fingerprint(module: str) -> str:
    """A hash of a module's source, and of all the project's source that its imports reach.

    A package's ``__init__.py`` counts only where a name is taken from it, as it imports modules
    that have nothing to do with one another.

    Args:
        module: The full name of a module of the project.

    Returns:
        Sixteen hexadecimal digits.

    Raises:
        OSError: The source of one of the modules cannot be read.
    """
    digests: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in digests:
            source = _read(name)
            digests[name] = source.digest
            waiting.extend(source.imports)
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()[:16]


def _read(module: str) -> _Source:
    """A loaded module is read once: what runs stays as it was when its file is replaced."""
    spec = getattr(sys.modules.get(module), "__spec__", None)
    if spec is None or module not in _SEEN or _SEEN[module].spec is not spec:
        if (path := _source_of(module)) is None:
            raise FileNotFoundError(f"the source of {module} is not installed.")
        content = path.read_bytes()
        package = module if path.name == "__init__.py" else module.rpartition(".")[0]
        imports = set(_imports(content.decode(), package))
        _SEEN[module] = _Source(spec, hashlib.sha256(content).digest(), imports)
    return _SEEN[module]


def _source_of(module: str) -> Path | None:
    top, *rest = module.split(".")
    spec = importlib.util.find_spec(top)  # For a top-level name, this imports nothing.
    for folder in (spec and spec.submodule_search_locations) or ():
        base = Path(folder, *rest)
        for path in (base / "__init__.py", base.with_suffix(".py")):
            if path.is_file():
                return path
    return None


def _imports(text: str, package: str) -> Iterator[str]:
    text = _COMMENT.sub(" ", text)
    for names in _IMPORT.findall(text):
        yield from (name for name in _listed(names) if name.startswith(PROJECT))
    for origin, names in _FROM.findall(text):
        parent = importlib.util.resolve_name(origin, package)
        if parent.startswith(PROJECT) and (path := _source_of(parent)):
            for name in _listed(names):
                is_module = path.name == "__init__.py" and _source_of(f"{parent}.{name}")
                yield f"{parent}.{name}" if is_module else parent


def _listed(names: str) -> list[str]:
    """The names of ``(a as b, c)``, which are a and c."""
    return [item.split()[0] for item in names.strip("()").split(",") if item.strip()]
