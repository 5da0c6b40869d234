"""The model file: a numpy archive of plain arrays. Nothing in it is ever executed."""

import io
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamad.domain.packed_evidence import FEATURE_VERSION
from streamad.errors import UsageError
from streamad.model.background import Background
from streamad.model.names import NameCounts
from streamad.model.retired import without_retired_features
from streamad.model.scorer import Scorer

FORMAT_VERSION = 3
"""Format 2 adds the regions of names, and 3 several networks. All earlier versions still load."""
_VERSIONS = (FORMAT_VERSION, FEATURE_VERSION)
SHIPPED = Path(__file__).with_name("shipped.npz")


@dataclass(frozen=True, eq=False)
class Model:
    """The background counts and the scorer."""

    background: Background
    scorer: Scorer

    @cached_property
    def digest(self) -> str:
        """The same for equal models, wherever they were loaded from."""
        digest = sha256()
        for array in _arrays(self).values():
            digest.update(array.tobytes())
        return digest.hexdigest()[:16]


def load_model(path: str = "") -> Model:
    """The model in this file, or the shipped one. Raises UsageError if it cannot be used."""
    source = path or str(SHIPPED)
    try:
        with np.load(io.BytesIO(Path(source).read_bytes()), allow_pickle=False) as archive:
            _check_versions(source, archive["versions"].tolist())
            return _from_arrays(dict(archive))
    except OSError as error:
        raise UsageError(f"cannot read model {source}: {error.strerror}; check --model") from None
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        message = f"{source} is not a model, or is damaged; make one with `streamad train`"
        raise UsageError(message) from None


def save_model(model: Model, path: str) -> None:
    """Replace the file in one step. Equal models give equal bytes."""
    partial = Path(f"{path}.partial")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, array in _arrays(model).items():
            content = io.BytesIO()
            np.save(content, array, allow_pickle=False)
            entry = zipfile.ZipInfo(f"{name}.npy")
            archive.writestr(entry, content.getvalue(), zipfile.ZIP_DEFLATED)
    partial.replace(path)


def _check_versions(source: str, found: list[int]) -> None:
    for kind, theirs, ours in zip(("format", "feature"), found, _VERSIONS, strict=True):
        if not 1 <= theirs <= ours:
            way_out = "upgrade streamad" if theirs > ours else "train it again"
            raise UsageError(f"model {source} has {kind} version {theirs}, not {ours}; {way_out}")


def _arrays(model: Model) -> dict[str, NDArray[Any]]:
    background = model.background
    arrays: dict[str, NDArray[Any]] = {
        "versions": np.array(_VERSIONS, np.int32),
        "features": np.array(model.scorer.features),
        # The gaps between sorted places are small numbers, which compress well.
        "slot_gaps": np.diff(background.slots, prepend=np.uint32(0)),
        "levels": background.levels,
        "name_hashes": background.world_names.hashes,
        "name_counts": background.world_names.counts,
        "name_regions": background.world_names.regions,
        "coauthor_gaps": np.diff(background.world_names.coauthors, prepend=np.uint32(0)),
        "coauthor_surnames": background.world_names.surnames,
    }
    for depth, (weights, biases) in enumerate(model.scorer.layers):
        arrays[f"weights_{depth}"], arrays[f"biases_{depth}"] = weights, biases
    return arrays


def _from_arrays(arrays: dict[str, NDArray[Any]]) -> Model:
    nothing = np.zeros(0, np.uint32)
    names = NameCounts(
        arrays["name_hashes"],
        arrays["name_counts"],
        arrays.get("name_regions", np.ones((len(arrays["name_hashes"]), 1), np.uint8)),
        np.cumsum(arrays.get("coauthor_gaps", nothing), dtype=np.uint32),
        arrays.get("coauthor_surnames", nothing),
    )
    background = Background(
        np.cumsum(arrays["slot_gaps"], dtype=np.uint32), arrays["levels"], names
    )
    depth = sum(name.startswith("weights_") for name in arrays)
    layers = tuple((arrays[f"weights_{i}"], arrays[f"biases_{i}"]) for i in range(depth))
    scorer = without_retired_features(Scorer(tuple(arrays["features"].tolist()), layers))
    if not np.isfinite(scorer.log_odds(np.ones((1, len(scorer.features)), np.float32))).all():
        raise ValueError("the weights are not finite")
    return Model(background, scorer)
