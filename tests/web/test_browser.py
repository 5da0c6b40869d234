"""The console in Chromium, as a curator uses it."""

import json
import os
import re
import shutil
from dataclasses import replace

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

from tests.support.console import (
    MARKUP_NAME,
    MARKUP_TITLE,
    TOKEN,
    Console,
    client_of,
    crawl,
    serving,
)
from tests.support.mistakes import load_mistakes, misplace
from tests.support.pipeline import open_pipeline, paper, papers, sets
from tests.support.processes import wait_for
from tests.support.stream import events


class Browser(webdriver.Chrome):
    def one(self, selector, text=""):
        """The first element that shows this text, once there is one on a page that is ready."""

        def find(_):
            found = self.find_elements("css selector", f"[data-ready] {selector}")
            return next((e for e in found if e.is_displayed() and text in e.text), None)

        wait = WebDriverWait(self, 60, 0.1, [StaleElementReferenceException])
        return wait.until(find, f"no {selector} with {text!r}")

    def press(self, *keys):
        self.one("main")
        ActionChains(self).send_keys(*keys).perform()

    def open_signed_in(self, client, path):
        self.get(f"{client.base_url}/healthz")
        account = json.dumps({"who": "Ines", "token": TOKEN})
        self.execute_script("localStorage.setItem('account', arguments[0])", account)
        self.get(f"{client.base_url}{path}")

    def sign_in(self, token):
        for field, text in (("who", "Ines"), ("token", token + Keys.ENTER)):
            self.one(f"[name={field}]").clear()
            self.one(f"[name={field}]").send_keys(text)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (chromium and driver):
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs Chromium and its driver: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    # The sandbox cannot start as root, which a CI container often is.
    for flag in ("headless=new", "no-sandbox", "disable-dev-shm-usage", "window-size=1200,900"):
        options.add_argument(f"--{flag}")
    with Browser(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_a_curator_moves_a_paper_and_an_operator_sees_a_trigger(browser, stream_settings, tmp_path):
    settings = replace(stream_settings, token=TOKEN)
    with (
        Console(tmp_path / "up", settings, "--port", 0, command="up") as stack,
        client_of(stack.url) as client,
    ):
        records = [*papers("reef", 5), *papers("compilers", 4)]
        assert client.write("records", records, 202)["status"] == "queued"
        assert len(events(settings, "records")) == 9
        wait_for(
            lambda: [client.read("status")[n] for n in ("mentions", "parked")] == [36, 0], "ids"
        )
        reef, compilers = (hit["author_id"] for hit in client.read("authors", q="Zhang")["items"])

        browser.get(stack.url)
        browser.press("/", "zhang, wei", Keys.ENTER)
        browser.one("h1", "2 authors")
        browser.one("a.name").click()
        browser.one("main", f"{reef} · 5 papers")
        browser.one("""[data-record='"reef2"']""").click()
        browser.press("m")
        browser.one(".choice", compilers).click()
        browser.sign_in("not-the-right-token")
        browser.one(".problem", "refused")
        browser.sign_in(TOKEN)
        browser.one("#notice", f"Moved 1 paper to {compilers}")
        browser.one("main", f"{reef} · 4 papers")

        (event,) = wait_for(lambda: [e for e in events(settings) if e["status"] == "pinned"], "it")
        moved = [event[field] for field in ("record_id", "previous_author_id", "author_id")]
        assert moved == ["reef2", reef, compilers]
        browser.one("nav a", "Corrections").click()
        assert "Ines" in browser.one("#log li", compilers).text

        browser.one("nav a", "Operations").click()
        browser.one("#lag", "Assignment, by partition")
        browser.one("#health", "All is well")
        assert "quorn a" not in browser.one("#timeline").text
        client.write("records", papers("ice", 8, "Ann Quorn"), 202)
        browser.one("#timeline a", "quorn a")
        browser.one("#timeline tr", "quorn a threshold 8 of 8 mentions were parked")

        workers = client.read("status")["workers"]
        assert len({worker["url"] for worker in workers}) == 3
        for worker in workers:
            assert client.get(f"{worker['url']}/readyz").text == "running\n"
            assert worker["worker"] in client.get(f"{worker['url']}/metrics").text
    assert TOKEN not in stack.log()


def test_markup_in_a_name_or_title_shows_as_text(browser, client, pipeline):
    odd = paper('<i>"a\rb"', "reef", MARKUP_NAME, title=MARKUP_TITLE)
    pipeline.load(odd, paper("plain", "ice", "Bo Quorn"))
    name = pipeline.rows()[odd["id"], 0][0]
    assert "<img" in name

    def shows_as_text(*texts):
        for text in texts:
            browser.one("main", text)
        assert not browser.find_elements("css selector", "#planted, main img, dialog img")

    browser.get(f"{client.base_url}/authors/{pipeline.author(odd['id'])}")
    shows_as_text(name, MARKUP_TITLE)
    browser.press("j", " ", "c")
    browser.sign_in(TOKEN)
    browser.one("main", "1 confirmed")
    assert pipeline.status(odd["id"]) == "pinned"
    browser.one("a.why").click()
    shows_as_text("A curator pinned", name, MARKUP_TITLE)

    browser.get(f"{client.base_url}/authors/{pipeline.author('plain')}")
    browser.one("button", "Merge").click()
    browser.one("#picker input").clear()
    browser.one("#picker input").send_keys(pipeline.author(odd["id"]), Keys.ENTER)
    assert MARKUP_TITLE in browser.one(".choice", name).text
    shows_as_text()
    browser.one(".choice", name).click()
    shows_as_text("Merge these two authors?", name, MARKUP_TITLE)


def test_review_answers_with_one_key(browser, settings, monkeypatch):
    # Every scored decision is listed, so that the test does not depend on the model's doubts.
    monkeypatch.setattr("streamad.store.block_writes.DOUBTFUL_BELOW", 1.1)
    with (
        open_pipeline(settings) as pipeline,
        serving(pipeline.store.connection, settings) as client,
    ):
        pipeline.load(*papers("reef", 6))
        queue = client.every("review", limit=5)
        scores = [each["paper"]["score"] for each in queue]
        assert scores == sorted(scores)

        def first():
            each = client.read("review")["items"][0]["paper"]
            return each["record_id"], each["position"]

        browser.get(f"{client.base_url}/review")
        confirmed = first()
        browser.press("y")
        browser.sign_in(TOKEN)
        browser.one("#notice", "Confirmed 1 paper")
        assert pipeline.status(*confirmed) == "pinned"

        rejected = first()
        author = pipeline.author(*rejected)
        browser.press("n")
        browser.one("#notice", "Took 1 paper")
        assert pipeline.author(*rejected) != author
        browser.press("u")
        browser.one("#notice", "Undid correction 2")
        assert pipeline.author(*rejected) == author

        asked = browser.one("a", "Why?").get_attribute("href")
        browser.press("s")
        wait_for(lambda: "cursor" in browser.current_url, "the next one")
        assert browser.one("a", "Why?").get_attribute("href") != asked


def test_splitting_off_a_group_of_fifteen_takes_one_click(browser, client, pipeline):
    load_mistakes(pipeline, strangers=15)
    author = pipeline.author("reef0")
    browser.open_signed_in(client, f"/authors/{author}")
    browser.one("[aria-label='Split off: Group 2']").click()
    browser.one("#notice", "Moved 15 papers to a new author")
    assert pipeline.grouping() >= sets(papers("ice", 15), papers("reef", 18))
    assert pipeline.author("reef0") == author


def test_merging_a_duplicate_takes_two_clicks_and_keeps_the_larger_id(browser, client, pipeline):
    quorn = papers("compilers", 50, "Ann Quorn")
    pipeline.load(*quorn)
    misplace(pipeline, quorn[48:])
    before = pipeline.rows()
    browser.open_signed_in(client, f"/authors/{pipeline.author('compilers49')}")
    browser.one("#doubts a", "Merge…").click()
    browser.one("button.primary", "Merge").click()
    browser.one("main", f"{before['compilers0', 0][1]} · 50 papers, 0 confirmed")
    browser.press("u")
    browser.one("#notice", "Undid")
    assert pipeline.rows() == before


def test_questions_are_answered_with_one_key_each(browser, client, pipeline):
    load_mistakes(pipeline)
    browser.open_signed_in(client, "/questions")
    browser.press("n")
    browser.one("#notice", "Kept the two authors apart")
    browser.one("h1", "Are these 3 papers someone else's?")
    browser.press("y")
    browser.one("#notice", "Moved the group")
    assert pipeline.grouping() >= sets(papers("ice", 3), papers("compilers", 6))


def test_a_range_is_selected_by_keyboard_across_pages(browser, client, pipeline, monkeypatch):
    monkeypatch.setattr("streamad.web.author_pages._PAPERS", 4)
    pipeline.load(*(paper(f"r{n}", "reef", year=2000 + n) for n in range(10)))
    browser.open_signed_in(client, f"/authors/{pipeline.author('r0')}?sort=oldest")
    browser.press("j", "j", "j", " ")
    browser.one("[rel=next]").send_keys(Keys.ENTER)
    browser.one("#selected", "1 selected, 1 not on this page")
    browser.press("j", "j")
    ActionChains(browser).key_down(Keys.SHIFT).send_keys(" ").key_up(Keys.SHIFT).perform()
    browser.one("#selected", "4 selected, 2 not on this page")
    browser.press("c")
    browser.one("#notice", "Confirmed 4 papers")
    assert [n for n in range(10) if pipeline.status(f"r{n}") == "pinned"] == [2, 3, 4, 5]
    browser.one("#selected", "Select papers")


def test_no_page_is_wider_than_a_phone(browser, client, pipeline):
    load_mistakes(pipeline)
    pipeline.send(paper("long" * 40, "reef"), paper("waiting", "ice", "Bo Quorn"), b"not JSON")
    client.correct("confirm", "long" * 40)
    starts = ("/authors", "/search?q=Zhang", f"/authors/{pipeline.author('compilers0')}")
    pages = {
        re.sub(r"(?<=/authors/).*|\?.*", "", address): address
        for address in crawl(client, *starts)
        if not address.startswith(("/static", "/api", "/metrics"))
    }
    assert len(pages) == 13
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        for address in (*pages.values(), *starts):
            browser.get(f"{client.base_url}{address}")
            assert browser.execute_script("return document.body.scrollWidth") <= 360, address
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
