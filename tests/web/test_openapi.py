"""Schemathesis finds no difference between the API and its OpenAPI document."""

import subprocess
import sys

from tests.support.console import TOKEN
from tests.support.mistakes import load_mistakes

# Trying every boundary of every route takes over a minute, so most routes get only random cases.
CONFIG = """
[[operations]]
exclude-path = "/api/v1/reclusters"
phases.coverage.enabled = false
"""


def test_schemathesis_finds_no_mismatch(client, pipeline, tmp_path):
    load_mistakes(pipeline)
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    done = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run"),
            f"{client.base_url}/api/v1/openapi.json",
            f"--header=Authorization: Bearer {TOKEN}",
            *("--checks=all", "--max-examples=10", "--generation-deterministic", "--no-color"),
        ],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
