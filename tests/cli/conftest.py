import subprocess
import sys

import pytest


@pytest.fixture
def cli(settings, tmp_path):
    def call(*arguments, code=0, stdin=None):
        store = ["--redis-url", settings.redis_url, "--prefix", settings.prefix]
        command = [sys.executable, "-m", "streamad", *map(str, arguments), *store]
        done = subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return call
