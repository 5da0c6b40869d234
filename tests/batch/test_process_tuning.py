import os
import subprocess
import sys

import pytest

START = """
import os
from streamad.batch import process_tuning as tuning
tuning._is_zen4 = lambda: True
tuning.configure_numpy()
import numpy
print(os.environ.get("NPY_DISABLE_CPU_FEATURES"))
"""


def disabled_features(**variables):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("NPY_")}
    command = [sys.executable, "-c", START]
    return subprocess.check_output(command, env=clean | variables, text=True).strip()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux wheels are tuned")
def test_numpy_starts_without_avx512_unless_the_user_has_chosen():
    assert "AVX512_ICL" in disabled_features()
    assert disabled_features(NPY_DISABLE_CPU_FEATURES="") == ""
    assert disabled_features(NPY_ENABLE_CPU_FEATURES="") == "None"
