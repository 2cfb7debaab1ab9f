"""The API reference has every public name, and the docstrings from which it is built."""

import inspect
import re
from functools import cached_property

import pytest
from manual import ROOT

import exactrel

PUBLIC = {name: getattr(exactrel, name) for name in exactrel.__all__}
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]


def test_the_page_has_each_public_name_once():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: exactrel\.(\w+)$", page, re.MULTILINE)) == sorted(PUBLIC)


def test_each_name_has_a_docstring():
    # A dataclass or a named tuple without one is given its signature instead.
    bare = [name for name, value in PUBLIC.items() if not value.__doc__]
    assert (
        bare + [name for name in CLASSES if str(PUBLIC[name].__doc__).startswith(f"{name}(")] == []
    )


@pytest.mark.parametrize("name", CLASSES)
def test_each_member_is_described(name):
    """A method or a property has its own docstring, and a field has an entry in the class's."""
    kind = PUBLIC[name]
    described = set(re.findall(r"^ +(\w+)(?: \(.+\))?: ", kind.__doc__, re.MULTILINE))
    members = set(inspect.get_annotations(kind))
    for base in kind.__mro__:
        if base.__module__.startswith("exactrel."):
            for member, value in vars(base).items():
                members.add(member)
                is_code = inspect.isroutine(value) or isinstance(value, property | cached_property)
                if is_code and value.__doc__ and member not in inspect.get_annotations(base):
                    described.add(member)
    assert {member for member in members - described if not member.startswith("_")} == set()
