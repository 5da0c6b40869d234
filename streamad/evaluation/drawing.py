"""The report's pictures, as data that a page can hold inline."""

import base64
import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamad.methods.papers.adapter.terms import Labels, Matrix

_WHITE, _INK = np.array([255, 255, 255]), np.array([16, 62, 128])


class Dendrogram(NamedTuple):
    """A dendrogram as an SVG path, and the order of its leaves.

    Each leaf has one unit of x, and y runs from distance 1 (at 0) to distance 0 (at 100).
    """

    path: str
    leaves: list[int]


def heat_map(similarity: Matrix) -> str:
    """A PNG as a data URI: a pixel for each pair, darker for more alike."""
    levels = np.rint(np.clip(similarity, 0, 1) * 255).astype(np.uint8)
    palette = np.rint(np.linspace(_WHITE, _INK, 256)).astype(np.uint8)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", len(levels), len(levels), 8, 3, 0, 0, 0),
        b"PLTE" + palette.tobytes(),
        b"IDAT" + zlib.compress(np.pad(levels, ((0, 0), (1, 0))).tobytes()),
        b"IEND",
    )
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
    return "data:image/png;base64," + base64.b64encode(png).decode()


def dendrogram(merges: Matrix, people: Labels) -> Dendrogram:
    """``leaves`` gives the person at each leaf. SciPy's own recurses as deep as the tree."""
    size = len(people)
    children = merges[:, :2].astype(int).tolist()
    order, waiting = [], [2 * size - 2]
    while waiting:
        if (node := waiting.pop()) < size:
            order.append(node)
        else:
            waiting += children[node - size]
    x: list[float] = (np.argsort(order) + 0.5).tolist()
    y = [100.0] * size + (100 - 100 * merges[:, 2]).tolist()
    strokes = []
    for node, (a, b) in enumerate(children, size):
        x.append((x[a] + x[b]) / 2)
        strokes.append(f"M{x[a]:.1f} {y[a]:.1f}V{y[node]:.1f}H{x[b]:.1f}V{y[b]:.1f}")
    return Dendrogram("".join(strokes), people[order].tolist())


def polyline(xs: Sequence[float], ys: Sequence[float]) -> str:
    """SVG points for values from 0 to 1, in a box 200 wide and 100 high."""
    return " ".join(f"{200 * x:.1f},{100 - 100 * y:.1f}" for x, y in zip(xs, ys, strict=True))
