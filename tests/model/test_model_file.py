import json
from math import log

import numpy as np
import pytest

import streamad
from streamad.errors import UsageError
from streamad.methods.profile.kernel.features import FEATURES, SHARED
from streamad.model import load_model, save_model
from streamad.model.file import SHIPPED
from streamad.names import parse_name
from streamad.records.parsing import record_json
from tests.support.scholars import career, model


def test_a_saved_model_loads_unchanged(tmp_path):
    path = tmp_path / "copy.npz"
    save_model(model(), str(path))
    assert load_model(str(path)).digest == model().digest


@pytest.mark.parametrize("content", [b"", b"not a model", SHIPPED.read_bytes()[:5000]], ids=len)
def test_a_damaged_file_is_named(tmp_path, content):
    path = tmp_path / "bad.npz"
    path.write_bytes(content)
    with pytest.raises(UsageError, match=r"bad\.npz is not a model"):
        load_model(str(path))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UsageError, match=r"cannot read model .*absent\.npz"):
        load_model(str(tmp_path / "absent.npz"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"versions": np.array([99, 1])}, "format version 99.*upgrade"),
        ({"versions": np.array([1, 0])}, "feature version 0.*train it again"),
        ({"levels": np.array([{}], object)}, "is not a model"),
    ],
)
def test_other_versions_and_pickles_are_refused(tmp_path, change, message):
    with np.load(SHIPPED) as archive:
        np.savez(tmp_path / "other.npz", **(dict(archive) | change))
    with pytest.raises(UsageError, match=message):
        load_model(str(tmp_path / "other.npz"))


def test_a_model_of_format_1_still_decides(tmp_path, settings):
    """Such a file has no regions, and fewer features. This one looks only at the coauthors."""
    np.savez(
        tmp_path / "old.npz",
        versions=np.array([1, 1], np.int32),
        features=np.array(["coauthor.cosine", "small.size"]),
        slot_gaps=np.array([5, 9], np.uint32),
        levels=np.array([3, 12], np.uint8),
        name_hashes=np.array([7, 11], np.uint32),
        name_counts=np.array([2, 40], np.uint16),
        weights_0=np.array([[20], [0]], np.float32),
        biases_0=np.array([-4], np.float32),
    )
    records = career("a", "David Brown", 4) + career("b", "David Brown", 4)
    found = streamad.run(
        map(json.loads, map(record_json, records)),
        model=str(tmp_path / "old.npz"),
        redis_url=settings.redis_url,
        prefix=settings.prefix,
    )
    authors = {(a.record_id[0], a.author_id) for a in found.assignments if a.position == 0}
    assert len(authors) == len({author for _, author in authors}) == 2


def test_a_model_of_format_2_loses_its_features_of_the_collection(tmp_path):
    features = ["small.kin_mentions", "small.prominence", "collection.groups"]
    weights = {"weights_0": np.array([[1], [2], [3]], np.float32), "biases_0": np.zeros(1, "f4")}
    with np.load(SHIPPED) as archive:
        counts = {k: v for k, v in archive.items() if not k.startswith(("weights_", "biases_"))}
    old = {"versions": np.array([2, 2], np.int32), "features": np.array(features)}
    np.savez(tmp_path / "old.npz", **(counts | weights | old))
    scorer = load_model(str(tmp_path / "old.npz")).scorer
    assert scorer.features == ("small.kin_mentions",)
    # As for a name with 50 mentions, among 5,000 records by 100 groups.
    expected = log(50) + 2 * log(50 / 5000) + 3 * log(100)
    assert scorer.log_odds(np.array([[log(50)]], np.float32)) == pytest.approx([expected], abs=1e-4)


def test_the_shipped_score_is_the_mean_of_several_networks():
    rows = np.random.default_rng(0).random((50, len(FEATURES)), np.float32)
    each = np.array([network.log_odds(rows) for network in model().scorer.networks()])
    assert len(each) >= 5
    assert each.std(axis=0).min() > 0
    assert model().scorer.log_odds(rows) == pytest.approx(each.mean(axis=0), abs=1e-3)


def test_more_shared_evidence_never_lowers_the_score():
    random = np.random.default_rng(0)
    rows = random.random((2000, len(FEATURES)), np.float32)
    more = rows.copy()
    more[np.arange(len(rows)), random.integers(SHARED, size=len(rows))] += 0.5
    gains = model().scorer.log_odds(more) - model().scorer.log_odds(rows)
    assert gains.min() > -1e-3
    assert gains.mean() > 0


def test_the_background_knows_common_names_from_rare_ones():
    names = ("Wei Wang", "David Brown", "Ottoline Brackenfurth")
    first, second, third = (model().background.namesakes(parse_name(n)) for n in names)
    assert first > second > third
