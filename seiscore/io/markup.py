"""What QuakeML and StationXML share: elements that know their line, whatever their namespace."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from seiscore.io.document import Document
from seiscore.io.lines import number, opening_lines

LINE = "line number"  # No attribute can be called this.


def has_root(document: Document, name: str) -> bool:
    opening = "\n".join(opening_lines(document)[:50])
    return opening.lstrip().startswith("<") and bool(re.search(rf"<(\w+:)?{name}\b", opening))


def parse_xml(document: Document) -> Element:
    """The tree, with prefixes dropped from the names of elements and attributes."""
    builder, parser = TreeBuilder(), expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        plain = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        builder.start(tag.rpartition(":")[2], plain | {LINE: str(parser.CurrentLineNumber)})

    def refuse_doctype(*_: object) -> None:
        # Its entities could expand without limit, and neither format uses one.
        raise document.error("remove the DOCTYPE declaration", parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse("\n".join(document.lines).lstrip().encode(errors="replace").decode(), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise document.error(cause, error.lineno) from None
    return builder.close()


def line_of(element: Element) -> int:
    return int(element.attrib[LINE])


def text_at(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def number_at(
    document: Document, element: Element, path: str, absent: float | None = None
) -> float:
    """The number at `path`, or `absent` if there is none and that is allowed."""
    text = text_at(element, path)
    try:
        return absent if not text and absent is not None else number(text)
    except ValueError:
        cause = f"this {element.tag} needs a number for {path}, not {text[:40]!r}"
        raise document.error(cause, line_of(element)) from None
