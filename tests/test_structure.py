"""Rules on the source that neither ruff nor import-linter holds."""

import ast
import re

import pytest
from manual import ROOT

LIBRARY = sorted((ROOT / "exactrel").rglob("*.py"))
SOURCE = LIBRARY + sorted((ROOT / "cli").rglob("*.py"))
# Python's own, whose underscore only keeps them apart from a tuple's fields.
NOT_PRIVATE = {"_replace", "_asdict", "_exit"}


def foreign_private_names(text):
    """The private names that a module imports, or reads from an object and does not define."""
    nodes = list(ast.walk(ast.parse(text)))
    own = {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    own |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    attributes = [n for n in nodes if isinstance(n, ast.Attribute)]
    own |= {n.attr for n in attributes if ast.unparse(n.value) in ("self", "cls")}
    used = {n.attr for n in attributes} - own - NOT_PRIVATE
    used |= {n.name for n in nodes if isinstance(n, ast.alias)}
    return {name for name in used if re.fullmatch(r"_[^_]\w*", name)}


def flags(text):
    strings = (n.value for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Constant))
    return [flag for each in strings for flag in re.findall(r"--[a-z][\w-]+", str(each))]


@pytest.mark.parametrize(
    ("find", "files", "fault"),
    [
        (foreign_private_names, SOURCE, "low = result._answer.low"),
        (foreign_private_names, SOURCE, "from exactrel.errors import _Error"),
        (flags, LIBRARY, "message = f'{size} is too much; raise --max-memory'"),
    ],
    ids=["no module reads another's private names", "or imports them", "no flag in the library"],
)
def test_rule(find, files, fault):
    assert find(fault)
    found = {file: find(file.read_text(encoding="utf-8")) for file in files}
    assert len(files) > 100
    assert {name: faults for name, faults in found.items() if faults} == {}
