import numpy as np
import pytest

from streamad.errors import UsageError
from streamad.methods.profile.kernel.features import FEATURES, SHARED
from streamad.model import load_model, save_model
from streamad.model.file import SHIPPED
from streamad.names import parse_name
from tests.support.scholars import model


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
