"""The public interface as data. ``make interface`` adds today's to ``released.json``."""

import importlib
import importlib.util
import inspect
import json
import re
import sys
from pathlib import Path

import qiskit_tt_mappers
from qiskit_tt_cli.main import cli
from qiskit_tt_mappers.mappers.encoding import EncodingMapper

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

RELEASED = Path(__file__).with_name("released.json")
PROJECT = ("qiskit_tt_", "transpiler_passes")
MODULES = (
    "qiskit_tt_mappers",
    "qiskit_tt_mappers.encodings.linear",
    "qiskit_tt_mappers.mappers.encoding",
    "qiskit_tt_mappers.visualization",
    "qiskit_tt_workflows",
    "transpiler_passes",
)
HOOKS = ("_build_encoding", "_describe", "_restore")
CORRECTED_DEFAULTS = {
    # None takes the charge that the file states, which 0 ignored. It is 0 where there is none.
    ("qiskit_tt_mappers.read_xyz", "charge"): {"default": "None"},
}
"""Defaults that gave wrong results. Each gives what it did before wherever that was right."""


def exported():
    """Each public function, class and value, by the name that users import it under."""
    for name in filter(importlib.util.find_spec, MODULES):
        module = importlib.import_module(name)
        own = [k for k, v in vars(module).items() if getattr(v, "__module__", None) == name]
        for key in getattr(module, "__all__", own):
            if not key.startswith("_"):
                yield f"{name}.{key}", getattr(module, key)


def members(cls):
    """What the project's code gives a class and its objects. None stands for a plain attribute."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith(PROJECT):
            targets = re.findall(r"^ +(self\..*?) = ", inspect.getsource(base), re.MULTILINE)
            found |= dict.fromkeys(re.findall(r"self\.(\w+)(?:[,:]|$)", ",".join(targets)))
            found |= dict.fromkeys(inspect.get_annotations(base))
            found |= {name: getattr(cls, name) for name in vars(base) if not name.startswith("__")}
    hooks = HOOKS if issubclass(cls, EncodingMapper) else ()
    return {k: v for k, v in found.items() if not k.startswith("_") or k in hooks}


def signature(value):
    if inspect.isclass(value) and inspect.isfunction(value.__init__):
        whole = inspect.signature(value.__init__)  # Qiskit's passes hide theirs in a metaclass.
    elif inspect.isclass(value) and issubclass(value, BaseException):
        whole = inspect.Signature()
    else:
        whole = inspect.signature(value)
    kept = [p for p in whole.parameters.values() if p.name != "self" and p.name[0] != "_"]
    return whole.replace(parameters=kept)


def describe(value):
    if not (inspect.isroutine(value) or inspect.isclass(value)) or not callable(value):
        return {"kind": "attribute"}
    found, arguments = signature(value), {}
    for position, parameter in enumerate(found.parameters.values()):
        facts = arguments[parameter.name] = {}
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            facts["default"] = parameter.kind.description
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            facts["position"] = position
        if parameter.kind != parameter.POSITIONAL_ONLY:
            facts["keyword"] = True
        if parameter.default is not parameter.empty:
            facts["default"] = repr(parameter.default)
    entry = {"kind": "callable", "arguments": arguments}
    if fields := getattr(found.return_annotation, "_fields", None):
        entry["fields"] = " ".join(fields)
    if inspect.isabstract(value):
        entry["abstract"] = sorted(value.__abstractmethods__)
    return entry


def commands(command, name):
    arguments, position = {}, 0
    for parameter in command.params:
        info = parameter.to_info_dict()
        facts = {"values": 0 if info.get("is_flag") else info["nargs"]}
        if not info["required"]:
            facts["default"] = repr(info["default"])
        facts |= {f"choice {choice}": True for choice in info["type"].get("choices", ())}
        if info["param_type_name"] == "argument":
            arguments[f"argument {position}"], position = facts, position + 1
        else:
            arguments |= dict.fromkeys([*info["opts"], *info["secondary_opts"]], facts)
    for flag in command.context_settings.get("help_option_names", ()):
        arguments[flag] = {"default": "False"}
    yield name, {"kind": "command", "arguments": arguments}
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def entry_points():
    """Each entry point's ``module:name``, by its group and name."""
    path = Path(qiskit_tt_mappers.__file__).parent.with_name("pyproject.toml")
    project = tomllib.loads(path.read_text())["project"]
    groups = {"console_scripts": project["scripts"], **project["entry-points"]}
    return {f"{g}: {name}": target for g in groups for name, target in groups[g].items()}


def today():
    surface = dict(commands(cli, "qiskit-tt"))
    surface |= {name: {"kind": "entry point"} for name in entry_points()}
    if importlib.util.find_spec("qiskit_tt_cli.__main__"):
        surface["python -m qiskit_tt_cli"] = {"kind": "entry point"}
    for name, value in exported():
        surface[name] = describe(value)
        if inspect.isclass(value):
            surface |= {f"{name}.{key}": describe(item) for key, item in members(value).items()}
    return surface


def breaks(released, current):
    """Each way in which a program written for ``released`` could fail on ``current``."""
    for name, old in released.items():
        if (new := current.get(name)) is None:
            yield f"{name} is gone"
            continue
        for key in ("kind", "fields"):
            if key in old and old[key] != new.get(key):
                yield f"{name} had the {key} {old[key]}, and has {new.get(key)}"
        if added := set(new.get("abstract", ())) - set(old.get("abstract", ())):
            yield f"subclasses of {name} must now define {sorted(added)}"
        before, after = old.get("arguments", {}), new.get("arguments", {})
        for argument, facts in before.items():
            facts = facts | CORRECTED_DEFAULTS.get((name, argument), {})
            if argument not in after:
                yield f"{name} has lost {argument}"
            elif lost := dict(facts.items() - after[argument].items()):
                yield f"{argument} of {name} no longer has {lost}"
        for argument in after.keys() - before.keys():
            if "default" not in after[argument]:
                yield f"{name} now needs {argument}"


def main():
    released, current = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}, today()
    if broken := list(breaks(released, current)):
        sys.exit("\n".join(["Nothing was written, as the released interface is broken:", *broken]))
    lines = [f"{json.dumps(name)}: {json.dumps(current[name])}" for name in sorted(current)]
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"{len(current) - len(released)} names were added to {RELEASED.name}.")


if __name__ == "__main__":
    main()
