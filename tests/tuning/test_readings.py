"""References with alternatives and optional words, scored as sclite scores them."""

import random
import re
import subprocess

import pytest

import fstcomb
from fstcomb.tuning.scoring import score


def our_wer(hypotheses, references):
    corpus = fstcomb.read(hypotheses, references=references)
    return score(corpus, metrics="wer", lowercase=True)[corpus.systems[0]]["wer"]


def sclite_wer(hypotheses, references, *flags):
    files = ["-r", references, references.suffix[1:], "-h", hypotheses, hypotheses.suffix[1:]]
    command = ["sctk", "sclite", *files, *flags, "-D", "-o", "rsum", "stdout"]
    row = re.search(r"\| +Sum .*", subprocess.check_output(command, text=True))[0]
    _, words, *_, errors, _ = map(int, re.findall(r"\d+", row)[:8])
    return 100 * errors / words


def utterances(seed):
    """Yield made-up references, each with a hypothesis that follows one reading, but for slips."""
    chance = random.Random(seed)
    fresh = (f"w{number}" for number in range(10**6))

    def item(depth):
        kind, word = chance.random(), next(fresh)
        if kind < 0.25 and depth < 2:
            options = [run(chance.randint(1, 2), depth + 1) for _ in range(2)]
            options += [("@", [])] * (kind < 0.1)
            return "{ " + " / ".join(o[0] for o in options) + " }", chance.choice(options)[1]
        if kind < 0.35 and not depth:
            return f"({word})", [word] * (kind < 0.3)
        return word.upper(), [word] if depth or kind < 0.9 else ["slip"]

    def run(count, depth):
        items = [item(depth) for _ in range(count)]
        return " ".join(text for text, _ in items), [word for _, words in items for word in words]

    for _ in range(30):
        reference, words = run(6, 0)
        yield f"so {reference} end", ["so", *words, "end", *["more"] * (chance.random() < 0.2)]


@pytest.mark.parametrize("seed", range(3))
def test_trn_is_scored_as_by_sclite(tmp_path, needs, seed):
    needs("sctk", "sctk")
    said = list(enumerate(utterances(seed)))
    hypotheses, references = tmp_path / "hyp.trn", tmp_path / "ref.trn"
    references.write_text("".join(f"{text} (ANN_{n})\n" for n, (text, _) in said))
    hypotheses.write_text("".join(f"{' '.join(words)} (ann_{n})\n" for n, (_, words) in said))
    expected = sclite_wer(hypotheses, references, "-i", "rm")
    assert our_wer(hypotheses, references) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_ctm_and_stm_are_scored_as_by_sclite(tmp_path, needs, seed):
    needs("sctk", "sctk")
    said = list(enumerate(utterances(seed)))
    hypotheses, references = tmp_path / "hyp.ctm", tmp_path / "ref.stm"
    references.write_text("".join(f"M a ann {n * 9} {n * 9 + 9} {t}\n" for n, (t, _) in said))
    hypotheses.write_text(
        "".join(
            f"m A {n * 9 + 0.1 + at / 4:.2f} {0.2 if at else -0.01} {word}\n"
            for n, (_, words) in said
            for at, word in enumerate(words)
        )
    )
    with pytest.warns(match="negative durations"):
        ours = our_wer(hypotheses, references)
    assert ours == pytest.approx(sclite_wer(hypotheses, references))


def test_a_ctm_reference_has_alternatives(tmp_path):
    rows = ["0 1 we", "* * <ALT_BEGIN>", "1 1 um", "* * <ALT>", "1 1 uh", "* * <ALT_END>", "2 1 go"]
    (tmp_path / "ref.ctm").write_text("".join(f"m 1 {row}\n" for row in rows))
    (tmp_path / "hyp.ctm").write_text("m 1 0 1 we\nm 1 1 1 uh\nm 1 2 1 no\n")
    assert our_wer(tmp_path / "hyp.ctm", tmp_path / "ref.ctm") == pytest.approx(100 / 3)


@pytest.mark.parametrize("name", ["sys1", "sys2", "sys3", "rover.expected"])
def test_sctks_own_files_are_scored_as_by_sclite(shared, needs, name):
    needs("sctk", "sctk")
    files = [shared / "formats" / "rover-ctm" / file for file in (f"{name}.ctm", "ref.stm")]
    assert our_wer(*files) == pytest.approx(sclite_wer(*files))
