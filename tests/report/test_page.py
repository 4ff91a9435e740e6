"""The page, driven in headless Chromium."""

import json

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from tools.browser import chromium

MARKUP = '</script><img src=x onerror="document.title=1"> <!-- &amp; $data <b>bold</b>'


@pytest.fixture(scope="module")
def browser(needs):
    needs("chromium", "chromium")
    needs("chromedriver", "chromium-driver")
    with chromium() as driver:
        yield driver


@pytest.fixture
def show(browser, run, tmp_path):
    """Open the report of these files, or of these systems' lines, and return the JSON results."""

    def open_report(*arguments, **systems):
        for name, lines in systems.items():
            (tmp_path / f"{name}.txt").write_text("".join(f"{line}\n" for line in lines), "utf-8")
        files, report = [tmp_path / f"{name}.txt" for name in systems], tmp_path / "report.html"
        written = run("combine", *files, *arguments, "--json", "--jobs", 1, "--report", report)
        browser.get(report.as_uri())
        return [json.loads(line) for line in written.stdout.splitlines()]

    yield open_report
    assert browser.get_log("browser") == []


def find(browser, selector):
    return browser.find_element("css selector", selector)


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
    return browser.execute_script(script, selector)


def press(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()
    return browser.switch_to.active_element


def search(browser, query):
    find(browser, "#search").clear()
    find(browser, "#search").send_keys(query)
    return texts(browser, "article h3")


def test_search_finds_outputs_hypotheses_sources_and_ids(browser, show, demo):
    results = show(*demo, "--source", demo[0].parent.parent / "source.txt")
    assert texts(browser, ".output") == [result["text"] for result in results]
    assert search(browser, "MUSEUM (closed") == ["#2"]
    assert texts(browser, ".output mark") == ["museum", "(", "closed"]
    assert search(browser, "peasant") == ["#3"]
    assert texts(browser, "mark") == ["peasant"]
    assert texts(browser, "#count") == ["1 of 8 segments"]
    assert search(browser, "Ba\u0308uerin") == ["#3"]
    assert search(browser, "#5") == ["#5"]
    assert search(browser, ".*") == []


def test_sort_and_filter(browser, show, demo):
    results = show(*demo)
    for label, sign in (("Least confident first", 1), ("Most confident first", -1)):
        Select(find(browser, "#sort")).select_by_visible_text(label)
        ordered = sorted(results, key=lambda result: sign * result["confidence"])
        assert ordered != results
        assert texts(browser, ".output") == [result["text"] for result in ordered]
    Select(find(browser, "#only")).select_by_visible_text("New outputs")
    assert texts(browser, ".output") == [r["text"] for r in ordered if r["is_new"]]


def test_markup_stays_text(browser, show, tmp_path):
    name = "<i onclick=x>&lt;"
    (tmp_path / "given").write_text(MARKUP + "\n")
    given = ("--source", tmp_path / "given", "--ref", tmp_path / "given")
    show(*given, **{name: [MARKUP], "b": [MARKUP], "c": [MARKUP + " <svg onload=x>"]})
    assert texts(browser, ".output") == [MARKUP]
    assert texts(browser, ".given span") == [MARKUP, MARKUP]
    assert name in texts(browser, ".systems th")
    assert "".join(texts(browser, "td .other")) == "<svg onload=x>"
    find(browser, ".word").click()
    assert name in find(browser, "#tip").text
    assert search(browser, "<img src") == ["#1"]
    assert texts(browser, "img, svg, [onclick], .output b") == []
    assert browser.title == "fstcomb report"


def test_the_policy_refuses_other_scripts_and_images(browser, show, demo):
    show(*demo)
    refused = browser.execute_async_script("""
        addEventListener("securitypolicyviolation", (e) => arguments[0](e.effectiveDirective));
        new Image().src = "data:image/gif,";""")
    assert refused == "img-src"
    with pytest.raises(Exception, match="TrustedScript"):
        browser.execute_script("document.createElement('script').text = '1'")
    assert browser.get_log("browser")


def test_words_by_keyboard_and_mouse(browser, show, demo):
    show(*demo)
    assert press(browser, "/").get_attribute("id") == "search"
    assert press(browser, Keys.TAB * 4).text == "The"
    assert press(browser, Keys.RIGHT * 5).text == "leave"
    assert "Written by birch, cedar, damson" in find(browser, "#tip").text
    assert texts(browser, "#tip tr > :not(:nth-child(2))") == ["drive", "alder"]
    press(browser, Keys.ESCAPE)
    assert not find(browser, "#tip").is_displayed()
    assert press(browser, Keys.DOWN, Keys.RIGHT).text == "museum"
    ActionChains(browser).move_to_element(find(browser, "article td .moved")).perform()
    assert texts(browser, "#tip p bdi") == ["today"]


def test_a_row_reads_as_written_with_each_match_under_its_word(browser, show):
    lines = ["we leave at noon today", "we leave at noon today", "today we depart at about noon"]
    show(a=lines[:1], b=lines[1:2], c=lines[2:])
    assert texts(browser, ".alignment thead th") == [
        *("output", "", "we", "leave", "at", "", "noon", "today")
    ]
    assert texts(browser, ".alignment tbody tr:last-child > *") == [
        *("c", "today", "we", "depart", "at", "about", "noon", "")
    ]
    assert texts(browser, "td .moved") == ["today"]
    assert texts(browser, "td .other") == ["depart", "about"]


def test_real_hypotheses_lose_no_word_and_keep_their_order(browser, show, shared):
    files = sorted((shared / "combination/wmt24-en-de/tune/systems").glob("*.txt"))[:6]
    systems = {file.stem: file.read_text("utf-8").split("\n")[:3] for file in files}
    show(**systems)
    rows = browser.execute_script("""
        document.querySelectorAll(".alignment button").forEach((button) => button.click());
        return [...document.querySelectorAll("article")].map((card) =>
          [...card.querySelectorAll("tbody tr")].map(({ cells: [label, ...rest] }) =>
            [label.title, rest.map((cell) => cell.textContent).join("")]));""")
    for number, own in enumerate(rows):
        for name, lines in systems.items():
            shown = "".join(text for label, text in own if name in label.split(", "))
            assert "".join(shown.split()) == "".join(lines[number].split())
    assert len(rows) == 3
    assert all(len(own) > len(systems) for own in rows)  # They were wrapped.


def test_right_to_left_and_chinese(browser, show):
    show(a=["BBC قالت إن القطار تأخر", "火车晚点了"], b=["BBC قالت إن القطار وصل", "列车晚点了"])
    first, second = browser.find_elements("css selector", "article:first-child .word")[:2]
    assert first.location["x"] > second.location["x"]
    first.click()
    assert press(browser, Keys.LEFT) == second
    assert search(browser, "晚点") == ["#2"]
    assert " " not in texts(browser, ".output")[0]


def test_confidence_shows_without_colour_and_in_both_themes(browser, show, demo):
    show(*demo)
    legend = browser.find_elements("css selector", "#legend p:first-child span")
    lines = [span.value_of_css_property("text-decoration-style") for span in legend]
    assert len(set(lines)) == 4
    before = find(browser, "body").value_of_css_property("background-color")
    find(browser, "#theme").click()
    assert find(browser, "body").value_of_css_property("background-color") != before


def test_many_segments_are_shown_as_they_are_reached(browser, show):
    lines = [f"line number {number}" for number in range(1, 501)]
    show(a=lines, b=[*lines[:-1], ""])
    shown = len(texts(browser, "article"))
    assert shown < 50
    browser.execute_script("scrollTo(0, document.body.scrollHeight)")
    WebDriverWait(browser, 10, 0.05).until(lambda _: len(texts(browser, "article")) > shown + 10)
    assert search(browser, "number 500") == ["#500"]
    assert texts(browser, ".note") == ["wrote nothing: b"]


def test_all_hypotheses_can_be_shown_and_a_found_one_is(browser, show):
    show(**{f"s{number}": [f"it is item{number} here"] for number in range(12)})
    assert len(texts(browser, ".alignment tbody tr")) == 6
    find(browser, ".alignment button").send_keys(Keys.ENTER)
    last = texts(browser, ".alignment tbody td:nth-child(4)")[11]
    search(browser, last)
    assert texts(browser, "td mark") == [last]


def test_one_system_with_an_empty_line(browser, show):
    show(only=["", "one line"])
    assert texts(browser, ".output") == ["Empty output", "one line"]
    assert texts(browser, "section h2") == ["Weights"]
