"""XML without entities, which can make a small file unfold into gigabytes."""

from collections.abc import Collection
from typing import BinaryIO, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from drivers.files.common import UnreadableError


def parse_xml(file: BinaryIO, emptied: Collection[str] = ()) -> Element:
    """The root, with no namespaces or attributes. Elements named in `emptied` are left empty."""
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator=" ")

    def refuse(*_: object) -> NoReturn:
        raise UnreadableError("its XML declares entities, which no recorder does")

    def end(name: str) -> None:
        element = builder.end(name.split()[-1])
        if element.tag in emptied:
            element.clear()

    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = lambda name, _: builder.start(name.split()[-1], {})
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    try:
        parser.ParseFile(file)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise UnreadableError(f"its XML is damaged or cut off ({error})") from error
    return builder.close()
