"""XML to a tree without namespaces, refusing entities and deep nesting as it goes."""

from __future__ import annotations

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from exactrel.errors import InputError
from exactrel.tables.limits import ARCS, NESTING


def parse_xml(content: bytes | str) -> Element:
    text = content if isinstance(content, str) else content.decode("latin-1")
    ARCS.check_marks(text, r"<(?:edge|link)\s")
    builder = TreeBuilder()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        NESTING.check(depth)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise InputError("it declares XML entities, which could expand without limit; remove them")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.specified_attributes = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    trimmed = content.lstrip()
    try:
        parser.Parse(trimmed, True)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(trimmed))
        raise InputError(
            f"line {line}, column {error.offset + 1}: broken XML "
            f"({expat.ErrorString(error.code)}); correct it there"
        ) from None
    except (LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("its encoding is not known; save it as UTF-8") from None
    return builder.close()
