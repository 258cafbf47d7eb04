"""Parsing XML with no entities, a limit on nesting, and no namespaces."""

import io
from xml.etree.ElementTree import Element, ParseError

from ...errors import InputError
from ...limits import MAX_NESTING


def parse_xml(text: str) -> Element:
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
