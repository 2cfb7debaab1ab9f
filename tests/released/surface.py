"""What a release promises to programs: its names, signatures, flags, JSON keys and files.

To record a release, run this with that release installed: python tests/released/surface.py
"""

import inspect
import json
import shlex
import subprocess
import sys
import typing
from pathlib import Path

import typer
from exactrel_cli.main import build_app

import exactrel

# File -> the command that writes it. The last five are batches, which resume.
WRITERS = {
    "network.json": "examples smart-grid",
    "drawn.json": "generate network 6 --seed 1 --levels four",
    "union.json": "vectors network.json -T 14 -b 90",
    "vectors.csv": "vectors network.json -T 14 -b 90",
    "pairs.csv": "sweep network.json --all-pairs --exact",
    "bounded-pairs.csv": "sweep network.json --to 5 -m sampled-bounds --tolerance 0.01",
    "demands.csv": "experiment pan-european drawn.json",
    "random.csv": "experiment random --nodes 5:6 --networks 2",
    "unions.csv": "experiment unions --vectors 3:4 -m bdd,rsdp-textbook",
}
BATCHES = list(WRITERS)[-5:]

JSON_COMMANDS = [
    "reliability network.json --exact",
    "reliability network.json -m frontier -T inf -b inf",
    "reliability network.json -m monte-carlo",
    "reliability network.json -m sampled-bounds --tolerance 0.01",
    "vectors network.json",
    "union union.json",
    "compare network.json",
    "verify network.json",
    "terms network.json",
    "formula network.json",
    "sweep network.json -T 7:8",
    "sweep network.json -T 7:8 --target 0.5",
    "sweep network.json --to 5",
    "importance network.json --exact",
    "experiment pan-european drawn.json",
    "experiment random --nodes 5 --networks 1",
    "experiment unions --vectors 3 -m bdd",
    "examples",
    "methods",
    "methods --check bdd",
]

_BUILT_BY_USERS = {"Arc", "Component", "Distribution", "Network", "Node", "Question", "Union"}


def signatures():
    """Each public name and member, with its parameters if users call it."""
    found = {}
    for name in exactrel.__all__:
        thing = getattr(exactrel, name)
        is_called = inspect.isfunction(thing) or name in _BUILT_BY_USERS
        found[name] = _parameters(thing) if is_called else {}
        if inspect.isclass(thing):
            members = {*dir(thing), *inspect.get_annotations(thing)}
            for member in sorted(members - {*dir(Exception), *dir(tuple)}):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = _parameters(getattr(thing, member, None))
    return found


def _parameters(function):
    """Name -> its place, if it may be given without its name, and its default."""
    if not callable(function):
        return {}
    found = {}
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            unpacked = eval(parameter.annotation, function.__globals__)
            for keywords in typing.get_args(unpacked):
                found |= dict.fromkeys(keywords.__annotations__, "keyword")
        elif parameter.kind is parameter.KEYWORD_ONLY:
            found[parameter.name] = "keyword"
        elif parameter.default is parameter.empty:
            found[parameter.name] = f"argument {place}"
        else:
            found[parameter.name] = f"argument {place} = {parameter.default!r}"
    return found


def flags(command=None, name="exactrel"):
    """Each command's flags, and the places of its arguments."""
    command = command or typer.main.get_command(build_app())
    own = []
    for parameter in command.params:
        if parameter.param_type_name == "option":
            own += [*parameter.opts, *parameter.secondary_opts]
        else:
            own.append(f"argument {sum(part.startswith('argument') for part in own)}")
    found = {name: sorted(own)}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return found


def key_paths(value, above=""):
    """The way to every key in a JSON value, as in `/points/question/time`."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, above)}
    found = set()
    for key, item in value.items() if isinstance(value, dict) else ():
        found |= {f"{above}/{key}", *key_paths(item, f"{above}/{key}")}
    return found


def record(folder):
    def run(line):
        command = [sys.executable, "-m", "exactrel_cli", *shlex.split(line)]
        return subprocess.check_output(command, cwd=folder)

    folder.mkdir()
    for file, line in WRITERS.items():
        run(f"{line} -o {file}")
    keys = {line: sorted(key_paths(json.loads(run(f"{line} --json")))) for line in JSON_COMMANDS}
    surface = {"signatures": signatures(), "flags": flags(), "keys": keys}
    lines = []
    for part, entries in surface.items():
        rows = (f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        lines.append(f' "{part}": {{\n' + ",\n".join(rows) + "\n }")
    (folder / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(__file__).with_name(exactrel.__version__))
