"""Parsing XML with no entities, a limit on nesting, and no namespaces."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

from ...errors import InputError
from ...limits import MAX_NESTING

_PREFIX = re.compile(r"<([A-Za-z][\w.-]*):|\s([A-Za-z][\w.-]*):[\w.-]+=")
_ROOT = re.compile(r"<[A-Za-z][^\s/>]*([^<>]*)>")


def parse_xml(text: str) -> Element:
    return _parse(_with_prefixes_declared(text) if "<kml" in text[:2000] else text)


def _with_prefixes_declared(text: str) -> str:
    """ArcMap writes xsi:schemaLocation into KML without declaring xsi."""
    if not (root := _ROOT.search(text)):
        return text
    used = {one or other for one, other in _PREFIX.findall(text)} - {"xml", "xmlns"}
    missing = "".join(f' xmlns:{name}="{name}"' for name in sorted(used) if f"xmlns:{name}" not in root[1])
    return text[: root.start(1)] + missing + text[root.start(1) :]


def _parse(text: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    body = text.lstrip()
    depth = 0
    try:
        events = iterparse(io.StringIO(body), events=("start", "end"), forbid_entities=True, forbid_external=True)
        for event, element in events:
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise InputError(f"the XML is nested more than {MAX_NESTING} levels deep")
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are never expanded or fetched; write them out") from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        raise InputError(f"line {line}: not well-formed XML: {str(error).split(': line')[0]}") from None
    return element
