"""Every invented case of who is who holds with the shipped model."""

import pytest

from tests.support.cases import failing_cases, read_cases

CASES = read_cases()


@pytest.mark.parametrize("kind", dict.fromkeys(case["kind"] for case in CASES.values()))
def test_the_cases_hold(kind, settings):
    def store(line):
        return {"redis_url": settings.redis_url, "prefix": f"{settings.prefix}-{line}"}

    assert (
        failing_cases({n: case for n, case in CASES.items() if case["kind"] == kind}, store) == []
    )
