"""All records are invented."""

import json

import pytest

from streamad.records.addresses import addresses_in, without_addresses
from streamad.records.parsing import parse_record, record_json
from streamad.records.privacy import fit_to_keep, with_clean_names


def parsed(fields):
    return parse_record(json.dumps(fields).encode())


@pytest.mark.parametrize("at", ["@", "\uff20", "&#64;", "&#x40;", "&amp;#064;", "&commat;"])
def test_an_address_leaves_a_name_however_its_sign_is_written(at):
    record = parsed({"id": "1", "authors": [f"Edna Mailer <edna{at}uni.example>"]})
    (slot,) = with_clean_names(record).authors
    assert (slot.name, slot.email) == ("Edna Mailer", "edna@uni.example")


def test_no_field_of_a_kept_record_holds_an_address():
    address = "edna@uni.example"
    texts = ("title", "venue", "abstract", "fulltext", "doi", "repository", "language")
    lists = ("keywords", "references")
    author = dict.fromkeys(("name", "given", "family", "email", "orcid", "affiliations"), address)
    urls = [f"mailto:{address}", "https://blog.example/@edna.mailer"]
    fields = dict.fromkeys(texts + lists, address)
    record = parsed({"id": "1", "authors": [author], "urls": urls, **fields})
    kept = fit_to_keep(with_clean_names(record))
    assert b"uni.example" not in record_json(kept)
    assert kept.urls == ("https://blog.example/@edna.mailer",)


@pytest.mark.parametrize("text", ["R&D @ home", "Precision@10", "Smith &amp; Sons, "])
def test_other_text_is_left_as_it_is(text):
    assert without_addresses(text) == text


@pytest.mark.parametrize("names", ["{ann,bo}", "[ann,bo]", "(ann, bo)"])
def test_addresses_that_share_a_domain_are_found_and_removed(names):
    text = f"Tide Lab, {names}@uni.example"
    assert addresses_in(text) == ["ann@uni.example", "bo@uni.example"]
    record = parsed({"id": "1", "authors": [{"name": "Ann Lee", "affiliations": [text]}]})
    assert fit_to_keep(record).authors[0].affiliations == ("Tide Lab",)
