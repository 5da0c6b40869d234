import json
import subprocess
import sys

from tests.support.reading import SAMPLES, sample

COMMAND = [sys.executable, "-m", "streamad", "convert"]


def convert(*arguments, text=""):
    return subprocess.run([*COMMAND, *arguments], input=text.encode(), capture_output=True)


def test_converted_records_convert_to_themselves():
    once = convert(*SAMPLES.glob("[a-z]*"))
    twice = convert("-", text=once.stdout.decode())
    assert (once.returncode, len(once.stdout.splitlines())) == (0, 53)
    assert twice.stdout == once.stdout


def test_a_rejected_record_is_named_and_the_exit_code_is_3():
    done = convert("-", text='{"id": 1}\n{"title": "Mud"}\n{"id": 3}\n')
    assert [json.loads(line)["id"] for line in done.stdout.splitlines()] == ["1", "3"]
    assert done.returncode == 3
    assert b'rejected stdin:2: the record has no "id"' in done.stderr


def test_the_wrong_format_fails_in_one_line():
    done = convert("-", "--format", "pubmed", text=sample("ris.ris"))
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, b"", 1)
