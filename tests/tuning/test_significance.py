import numpy as np
import pytest
from sacrebleu.metrics import BLEU, CHRF
from sacrebleu.significance import PairedTest

from fstcomb.tuning.metrics import metric
from fstcomb.tuning.significance import compare, compare_all


@pytest.mark.parametrize(("name", "theirs"), [("bleu", BLEU), ("chrf", CHRF)])
def test_p_values_are_sacrebleus(shared, name, theirs):
    folder = shared / "combination" / "wmt22-de-en" / "tune"
    paths = [folder / "ref.A.txt", *sorted(folder.glob("systems/*"))[:4]]
    reference, *outputs = (path.read_text("utf-8").split("\n")[:151] for path in paths)
    test = PairedTest(list(zip("abcd", outputs, strict=True)), {name: theirs()}, [reference], "bs")
    _, results = test()[1].values()

    own = metric(name)
    rows = zip(reference, *outputs, strict=True)
    first, *rest = np.stack([own.statistics(texts, [line]) for line, *texts in rows], axis=1)
    found = [comparison.p_value for comparison in compare_all(own, first, rest)]
    assert found == pytest.approx([result.p_value for result in results[1:]])


def test_the_interval_is_that_of_a_mean():
    extra = np.random.default_rng(0).integers(5, size=400)
    baseline = np.tile([3.0, 100.0], (400, 1))
    found = compare(metric("wer"), baseline, baseline + np.outer(extra, [1, 0]))
    radius = 1.96 * extra.std() / 20
    expected = extra.mean() + np.array([0, -radius, radius])
    assert found[:3] == pytest.approx(expected, abs=0.02)


def test_equal_outputs_do_not_differ():
    rows = np.array([[1.0, 5.0], [2.0, 4.0]])
    assert compare(metric("ter"), rows, rows) == (0, 0, 0, 1)


@pytest.mark.parametrize(("count", "chance"), [(1, 1), (3, 0.25)])
def test_winning_a_few_segments_proves_nothing(count, chance):
    chrf = metric("chrf")
    worse, better = (chrf.statistics([line] * count, ["a cat"]) for line in ("a dog", "a cat"))
    assert compare(chrf, worse, better).p_value == chance
