"""The force of the contacts on a body, summed from a VTU file of `contact`."""

import base64
import math
from array import array
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

CODES = {"Float64": "d", "Int64": "q", "Int32": "i", "UInt8": "B"}


def resultant(path: Path, point: tuple[float, float, float], axis: int) -> float:
    """On the body of the node nearest to the point."""
    fields = {}
    for item in ElementTree.parse(path).iter("DataArray"):
        content = base64.b64decode(item.text or "")[8:]  # after the length
        fields[item.attrib["Name"]] = array(CODES[item.attrib["type"]], content)
    body = {
        node: number
        for number, (start, end) in zip(fields["body"], pairwise([0, *fields["offsets"]]))
        for node in fields["connectivity"][start:end]
    }
    x, force = fields["Points"], fields["contact_force"]
    width = 3 * len(force) // len(x)
    nearest = min(body, key=lambda node: math.dist(x[3 * node:3 * node + 3], point))
    return math.fsum(force[width * node + axis] for node in body if body[node] == body[nearest])
