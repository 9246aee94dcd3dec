"""Prints the records of one name in the XML on standard input as `slabik --format json` does."""

import json
import sys
from typing import Any
from xml.etree.ElementTree import Element, iterparse

XML_NAMESPACE = "{http://www.w3.org/XML/1998/namespace}"


def local(name: str) -> str:
    return name.rpartition("}")[2]


def convert(element: Element) -> Any:
    fields: dict[str, Any] = {"@" + name.replace(XML_NAMESPACE, "xml:"): value for name, value in element.items()}
    text = element.text or ""
    for child in element:
        name, value = local(child.tag), convert(child)
        if name not in fields:
            fields[name] = value
        elif isinstance(fields[name], list):
            fields[name].append(value)
        else:
            fields[name] = [fields[name], value]
        text += child.tail or ""
    text = text.strip()
    if fields and text:
        fields["#text"] = text
    return fields or text or None


def main(name: str) -> None:
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    for _, element in iterparse(sys.stdin.buffer):
        if local(element.tag) == name:
            sys.stdout.write(encode(convert(element)) + "\n")
            element.clear()


if __name__ == "__main__":
    main(sys.argv[1])
