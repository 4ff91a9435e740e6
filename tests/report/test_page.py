"""The page, driven in headless Chromium."""

import json

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from fstcomb.text import results as reasons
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
    find(browser, "#aligned").click()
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
    assert press(browser, Keys.TAB * 5).text == "The"
    assert press(browser, Keys.RIGHT * 5).text == "leave"
    assert "Written by birch, cedar, damson" in find(browser, "#tip").text
    assert texts(browser, "#tip tr > :not(:nth-child(2))") == ["drive", "alder"]
    press(browser, Keys.ESCAPE)
    assert not find(browser, "#tip").is_displayed()
    assert texts(browser, ".alignment") == []
    assert press(browser, Keys.ENTER, Keys.DOWN, Keys.RIGHT).text == "museum"
    assert len(texts(browser, ".alignment")) == 1
    ActionChains(browser).move_to_element(find(browser, "article td .moved")).perform()
    assert texts(browser, "#tip p bdi") == ["today"]


def test_a_row_reads_as_written_with_each_match_under_its_word(browser, show):
    lines = ["we leave at noon today", "we leave at noon today", "today we depart at about noon"]
    show(a=lines[:1], b=lines[1:2], c=lines[2:])
    find(browser, ".hypotheses summary").click()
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
    find(browser, "#aligned").click()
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
    legend = browser.find_elements("css selector", "#legend [class^=band], .band3")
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
    find(browser, ".hypotheses summary").send_keys(Keys.ENTER)
    assert len(texts(browser, ".alignment tbody tr")) == 6
    find(browser, ".alignment button").send_keys(Keys.ENTER)
    last = texts(browser, ".alignment tbody td:nth-child(4)")[11]
    search(browser, last)
    assert texts(browser, "[open] td mark") == [last]


def test_one_system_with_an_empty_line(browser, show):
    show(only=["", "one line"])
    assert texts(browser, ".output") == ["Empty output", "one line"]
    assert texts(browser, "section h2") == ["Weights"]


def test_splices_are_marked_with_their_writers_and_witnesses(browser, show):
    show(
        a=["The gate is open. Chai done?", "we quit at noon on friday"],
        b=["The gate is open. Tea up?", "we leave at midday on friday"],
        c=["A door gapes. Is tea ready?", "we leave at noon on payday"],
        d=["The gate is open. Is it brewed?", "we leave at dusk on friday"],
        e=["One hatch yawns. Is tea ready?", "we go at noon on friday"],
    )
    assert texts(browser, ".output") == [
        "The gate is open. Is tea ready?",
        "we leave at noon on friday",
    ]
    assert texts(browser, ".output .between + .word") == ["Is"]
    assert texts(browser, ".output .within + .word") == ["friday"]
    find(browser, ".output .within + .word").click()
    press(browser, Keys.LEFT)
    assert texts(browser, "#tip p") == [
        "Splice within a sentence",
        "From c to a, b, d, e.",
        "Witnessed by a, b, d, e, who wrote “on friday” here.",
    ]
    press(browser, Keys.ENTER)
    assert "Witnessed by a, b, d, e" in find(browser, ".splices").text
    Select(find(browser, "#only")).select_by_value("within")
    assert texts(browser, "article h3") == ["#2"]
    find(browser, "#splices").click()
    assert texts(browser, ".output .splice") == []


def test_what_was_screened_is_shown_with_its_reason_and_scores(browser, show, tmp_path):
    scores = tmp_path / "scores.tsv"
    scores.write_text("a\tb\tc\td\n9\t2.5\t0\t4\n")
    show(
        *("--scores", scores, "--lower-is-better"),
        a=["I'm sorry, but I can't help with that."],
        b=["<think><img src=x> A shop?</think> The bakery opens at six."],
        c=["The bakery opens at six."],
        d=["The bakery opens at 6."],
    )
    assert texts(browser, ".note") == ["cut off as reasoning: b", "set aside as refusal: a"]
    assert texts(browser, ".score") == ["c 0", "b 2.5", "d 4"]
    assert "Your score ↓" in texts(browser, ".systems th")
    assert search(browser, "shop?") == ["#1"]
    assert find(browser, "del").text.strip() == "<think><img src=x> A shop?</think>"
    assert "It declined to help." in texts(browser, ".screened p")[1]
    named = {why for name, why in vars(reasons).items() if name.isupper() and isinstance(why, str)}
    assert named - set(texts(browser, "#key dt")) == set()


def test_a_long_transcript_comes_in_passages_that_lose_no_word(browser, show):
    spoken = " ".join(f"word{number}" for number in range(1000))
    heard = spoken.replace("word700", "misheard") + " goodbye"
    show("--method", "vote", a=[spoken], b=[spoken], c=[heard])
    assert len(texts(browser, ".output")) == 3
    find(browser, ".rest").send_keys(Keys.ENTER)
    assert " ".join(texts(browser, ".output")) == spoken
    find(browser, "#aligned").click()
    assert "".join(texts(browser, ".alignment tr:last-child td")) == heard.replace(" ", "")
    find(browser, "#aligned").click()
    search(browser, "misheard")
    assert ["word700" in text for text in texts(browser, ".output")] == [True]
    assert find(browser, "td mark").is_displayed()
