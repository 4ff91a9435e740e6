import pickle

from IPython.core.formatters import DisplayFormatter
from lxml import html

import fstcomb


def displayed(value):
    return html.fromstring(DisplayFormatter().format(value)[0]["text/html"])


def outputs(value):
    return [cell.text_content() for cell in displayed(value).xpath("//td[3]")]


def test_results_are_a_list_that_shows_as_a_table():
    lines = [f"line {number}" for number in range(40)]
    results = fstcomb.combine([lines, lines])
    assert isinstance(results, list)
    assert pickle.loads(pickle.dumps(results)) == results == [*results]
    assert outputs(results) == lines[:30]
    assert "of 40" in displayed(results).text_content()
    assert outputs(results[35:]) == lines[35:]
    assert outputs(results[7]) == ["line 7"]


def test_words_name_their_systems_and_markup_stays_text():
    line = "<img src=x> costs $5 or $6"
    results = fstcomb.combine({'"><b>': [line], "b": [line], "c": [line.replace("or", "to")]})
    page = displayed(results)
    assert outputs(results) == [line]
    assert not page.xpath("//img | //b")
    assert page.xpath("//span[.='or']/@title")[0].endswith('written by "><b>, b\nor to: c')


def test_a_lattice_shows_as_a_picture():
    assert "cat" in displayed(fstcomb.Lattice.of("a cat")).xpath("//svg//text/text()")
