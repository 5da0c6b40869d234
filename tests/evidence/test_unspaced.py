"""Titles without spaces give tokens that follow their subject. The titles are invented."""

import pytest

from streamad.domain.packed_evidence import FIELD_SHIFT, Field
from streamad.evidence.tokens import record_tokens
from streamad.records import Record


def words(title):
    return {t for t in record_tokens(Record("r", title), ()) if t >> FIELD_SHIFT == Field.TEXT}


@pytest.mark.parametrize(
    ("title", "same_subject", "other_subject"),
    [
        ("南海珊瑚礁白化的长期监测", "热胁迫与珊瑚礁白化", "即时编译器的寄存器分配"),
        ("サンゴの白化についての調査", "高水温によるサンゴの白化", "コンパイラについての考察"),
        (
            "การศึกษาปัจจัยที่มีความสัมพันธ์กับการฟอกขาวของปะการังในอ่าวไทย",
            "ปะการังฟอกขาวในอ่าวไทย",
            "ตัวแปลภาษาคอมพิวเตอร์",
        ),
    ],
)
def test_titles_share_tokens_by_subject(title, same_subject, other_subject):
    assert len(words(title) & words(same_subject)) >= 2
    assert len(words(title) & words(same_subject)) > 2 * len(words(title) & words(other_subject))
