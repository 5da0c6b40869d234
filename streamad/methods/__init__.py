"""The methods that ``--method`` can name, as ``NAME`` or ``NAME:option=value,option=value``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from streamad.errors import UsageError

if TYPE_CHECKING:
    from streamad.methods.protocol import Method
    from streamad.model import Model
    from streamad.settings import Settings

PAPER_FOLDERS = {
    "context": "context_graph",
    "core": "core_svm",
    "model-selection": "model_selection",
    "topic-web": "topic_web",
    "dp-ap": "dp_ap",
}
"""Each published method's folder under ``papers``."""
METHODS = ("profile", *PAPER_FOLDERS)


def split_method(text: str) -> tuple[str, dict[str, str]]:
    """The method's name and its options, whose values are not checked yet."""
    name, _, rest = text.partition(":")
    if name not in METHODS:
        raise UsageError(f"no method is called {name!r}; choose from {', '.join(METHODS)}")
    options = {}
    for item in rest.split(",") if rest else ():
        option, _, value = (part.strip() for part in item.partition("="))
        if not option or not value or option in options:
            raise UsageError(f"method {text!r}: write each option once, as {name}:option=value,...")
        options[option] = value
    if name == "profile" and options:
        raise UsageError("method profile has no options; use --threshold and --model")
    return name, options


def load_method(settings: Settings, model: Model) -> Method:
    """The method that the settings name. Only its own modules are imported."""
    if split_method(settings.method)[0] == "profile":
        from streamad.methods.profile import ProfileMethod

        return ProfileMethod(model, settings.threshold)
    from streamad.methods.papers import load_published

    return load_published(settings.method)
