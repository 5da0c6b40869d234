"""The methods of five published papers, one folder each, for comparison with ours.

A folder's ``method`` module has ``Variant``, the type of its options, and ``load``, which makes an
``Approach`` from them. The adapter turns that into a streaming method.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

import msgspec

from streamad.errors import UsageError
from streamad.methods import PAPER_FOLDERS, split_method

if TYPE_CHECKING:
    from streamad.methods.papers.adapter.published import PublishedMethod


def load_published(text: str) -> PublishedMethod:
    """The method written as ``NAME`` or ``NAME:option=value,...``."""
    # The adapter imports scikit-learn, which is slow to load and which `enrich` does not need.
    from streamad.methods.papers.adapter.published import PublishedMethod

    name, given = split_method(text)
    module = importlib.import_module(f"streamad.methods.papers.{PAPER_FOLDERS[name]}.method")
    fields = msgspec.inspect.type_info(module.Variant).fields  # type: ignore[attr-defined]
    try:
        options = msgspec.convert(given, module.Variant, strict=False)
    except msgspec.ValidationError as error:
        listed = ", ".join(
            f"{f.name}={'|'.join(f.type.values)}" if hasattr(f.type, "values") else f.name
            for f in fields
        )
        raise UsageError(f"method {text!r}: {error}. The options are {listed}") from None
    return PublishedMethod(module.load(options))
