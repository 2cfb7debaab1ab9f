"""The library's keywords and functions, as messages show them on the command line."""

from __future__ import annotations

import shlex
from collections.abc import Mapping

from exactrel.spelling import Spelling

# Those whose names do not follow from the library's.
_FLAGS = {
    "columns": "--column",
    "methods": "--method",
    "overlay": "--with",
    "settings": "--set",
    "terminals": "--terminal",
}
_WHEN_OFF = {
    "merge_opposite": "--keep-opposite",
    "merge_names": "--keep-names",
    "max_terms": "--first",
}
_COMMANDS = {
    "import_topology": "import {} -o network.json",
    "count_vectors": "vectors --count {}",
    "greatest_demand": "sweep --target {}",
}


class FlagSpelling(Spelling):
    def name(self, keyword: str) -> str:
        return _FLAGS.get(keyword) or "--" + keyword.replace("_", "-")

    def setting(self, keyword: str, value: object) -> str:
        if value is True or value is ...:
            return self.name(keyword)
        if value is False or value is None:
            return _WHEN_OFF.get(keyword) or f"--no-{keyword}"
        if isinstance(value, Mapping):
            return " ".join(self.setting(keyword, f"{key}={item}") for key, item in value.items())
        return f"{self.name(keyword)} {shlex.quote(str(value))}"

    def call(self, function: str, arguments: tuple[str, ...], options: Mapping[str, object]) -> str:
        settings = [self.setting(keyword, value) for keyword, value in options.items()]
        words = " ".join([*map(shlex.quote, arguments), *settings])
        template = _COMMANDS.get(function, function + " {}")
        return f"exactrel {template.format(words)}".rstrip()
