"""Writes the coauthor graph as GraphML, which Gephi, Cytoscape, igraph and NetworkX read."""

import re
from collections.abc import Iterable
from xml.sax.saxutils import escape

from streamad.domain.profiles import AuthorProfile
from streamad.formats.output import replacing

_HEAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="name" for="node" attr.name="name" attr.type="string"/>
<key id="label" for="node" attr.name="label" attr.type="string"/>
<key id="written" for="node" attr.name="papers" attr.type="int"/>
<key id="papers" for="edge" attr.name="papers" attr.type="int"/>
<key id="weight" for="edge" attr.name="weight" attr.type="double"/>
<graph edgedefault="undirected">
"""
_NODE = (
    '<node id="{0}"><data key="name">{1}</data><data key="label">{1}</data>'
    '<data key="written">{2}</data></node>\n'
)
_EDGE = (
    '<edge source="{0}" target="{1}"><data key="papers">{2}</data>'
    '<data key="weight">{2}</data></edge>\n'
)
# XML has no way to write these, not even as references.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graph(
    path: str, authors: Iterable[AuthorProfile], edges: Iterable[tuple[str, str, int]]
) -> int:
    """Write the graph and return its number of edges. The file appears whole or not at all."""
    count = 0
    with replacing(path) as file:
        file.write(_HEAD.encode())
        for author in authors:
            name = escape(_NOT_XML.sub("\ufffd", author.name))
            file.write(_NODE.format(author.author_id, name, author.papers).encode())
        for edge in edges:
            file.write(_EDGE.format(*edge).encode())
            count += 1
        file.write(b"</graph>\n</graphml>\n")
    return count
