import json
import re
from collections import Counter

import pytest


def brackets(line):
    """Read spans straight off the text, with none of the project's code."""
    found, opened, words = Counter(), [], 0
    for leaf, label in re.findall(r"(\([^\s()]+ [^\s()]+\))|\(([^\s()]*)|\)", line):
        if leaf:
            words += 1
        elif label:
            opened.append((re.split("[-=]", label)[0], words))
        else:
            found[*opened.pop(), words] += 1
    return Counter({key: n for key, n in found.items() if key[0] not in ("TOP", "ROOT")})


@pytest.mark.parametrize("domain", ["dialogue", "law"])
def test_f1_equals_a_plain_scorers(run, shared, domain):
    kinds = ("gold", "inorder", "inorder_bert")
    paths = [shared / f"treebanks/mctb/{domain}.{kind}.ptb" for kind in kinds]
    options = [word for path in paths for word in ("--trees", path)]
    table = json.loads(run("analyze", *options, "--json").stdout)["agreement"]
    files = [list(map(brackets, path.read_text("utf-8").splitlines())) for path in paths]
    for row, gold in zip(table, files, strict=True):
        for f1, test in zip(row, files, strict=True):
            matched = sum((a & b).total() for a, b in zip(gold, test, strict=True))
            recall, precision = (matched / sum(map(Counter.total, side)) for side in (gold, test))
            assert f1 == pytest.approx(200 * precision * recall / (precision + recall))
    assert 70 < table[0][1] < table[0][2] < 100
