import json

from tests.support.pipeline import open_pipeline, papers
from tests.support.stream import streamad


def test_status_gives_the_operations_picture_to_people_and_programs(settings):
    with open_pipeline(settings) as pipeline:
        pipeline.send(*papers("reef", 3), *papers("ice", 5), b"\x1b[2J not JSON")
        pipeline.work()
    text = streamad("status", settings=settings).stdout
    for part in ("8 of 8 mentions were parked", "5 parked of 8", "no worker is running"):
        assert part in text
    assert text.startswith("Needs attention: Some mentions have no author yet")
    assert "\x1b" not in text
    status = json.loads(streamad("status", "--json", settings=settings).stdout)
    assert [status[name] for name in ("records", "mentions", "parked")] == [8, 32, 24]
    assert status["completed"]["threshold"] == len(status["latest_dead_letters"]) == 1


def test_a_mistyped_folder_is_not_made_into_a_store(tmp_path):
    assert "no store" in streamad("status", "--data-dir", tmp_path / "typo", code=1).stderr
    assert not (tmp_path / "typo").exists()
