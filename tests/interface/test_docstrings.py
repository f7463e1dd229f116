"""Every public function, class and method says what it takes, returns and raises."""

import ast
import inspect
import re
import textwrap

import pytest

from tests.interface import surface


def section(text, title):
    found = re.search(rf"^{title}:\n((?:(?: .*)?\n)*)", text + "\n", re.MULTILINE)
    return found[1] if found else ""


def omissions(value):
    """A class stands for its constructor. Only what a body itself raises can be asked for."""
    is_class, text, found = inspect.isclass(value), inspect.getdoc(value), surface.signature(value)
    if not text:
        yield "a docstring"
        return
    body = inspect.unwrap(value.__init__ if is_class else value)
    if is_class and inspect.isfunction(body):
        text += "\n\n" + inspect.cleandoc(body.__doc__ or "")
    listed = section(text, "Args") + (section(text, "Attributes") if is_class else "")
    heads = " ".join(re.findall(r"^    (\S[^:\n]*):", listed, re.MULTILINE))
    if missing := [name for name in found.parameters if name not in re.findall(r"\w+", heads)]:
        yield f"Args for {', '.join(missing)}"
    gives = not is_class and found.return_annotation not in (None, "None")
    if gives and not (section(text, "Returns") or section(text, "Yields")):
        yield "Returns"
    if raises(body) and not section(text, "Raises"):
        yield "Raises"


def raises(function):
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, TypeError):  # A constructor that Python wrote.
        return False
    return any(isinstance(node, ast.Raise) for node in ast.walk(tree))


def public():
    for name, value in surface.exported():
        if callable(value):
            yield name, value
        if inspect.isclass(value):
            for key, member in surface.members(value).items():
                if key[0] != "_" and (inspect.isfunction(member) or inspect.ismethod(member)):
                    yield f"{member.__module__}.{member.__qualname__}", member


def test_the_interface_is_documented():
    lacking = {name: "; ".join(omissions(value)) for name, value in public()}
    lines = [f"{name} lacks {what}" for name, what in lacking.items() if what]
    if lines:
        pytest.fail("\n".join(lines), pytrace=False)
    assert len(lacking) > 50


def test_each_kind_of_omission_is_found():
    def halve(number, exact=False) -> int:
        """Halves.

        Args:
            number: An exact: one.
        """
        if exact and number % 2:
            raise ValueError
        return number // 2

    assert list(omissions(halve)) == ["Args for exact", "Returns", "Raises"]
    assert list(omissions(lambda: 0)) == ["a docstring"]
