"""Fit data/models/*.json, from the tune splits and a quarter of CrowdSpeech alone.

Usage: python tools/fit_builtin.py [network] [vote] [errors]

Each model sees many subsets of the systems, so that it suits two of them as well as twenty.
"""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from crowd_data import SETS, is_for_fitting, recordings
from earnings_data import calls
from public_data import ROOT, TASKS, Split
from ratings import SELECT, SPANNED, Rated, marked_words
from threadpoolctl import threadpool_limits

from fstcomb.combining.preparation import prepared
from fstcomb.combining.provenance import SEGMENT_FEATURES, WORD_FEATURES
from fstcomb.fitting.calibration import calibrated, tried
from fstcomb.fitting.pieces import pieces
from fstcomb.formats.memory import segments_of
from fstcomb.hypotheses.pool import Pool, gather, shares
from fstcomb.hypotheses.weighting import agreement_weights, pairwise_agreement, sample
from fstcomb.methods.network import evidence
from fstcomb.methods.vote import ballots as vote_features
from fstcomb.methods.vote.examples import Ballots, examples
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model, Posterior
from fstcomb.model.options import Options
from fstcomb.text.segments import Hypothesis, Segment
from fstcomb.text.tokens import tokenize
from fstcomb.tuning.perceptron import Perceptron, logistic

UNITS = 23
NO_CONFIDENCE = {
    "word": dict.fromkeys(WORD_FEATURES, 0.0),
    "segment": dict.fromkeys(SEGMENT_FEATURES, 0.0),
}


def translation_corpora() -> Iterator[list[Segment]]:
    chance = random.Random(0)
    for task in TASKS:
        split = Split(task, "tune")
        systems, references = split.systems(), split.references()
        for size in (2, 2, 3, 3, 4, 5, 6, 8, 12, 99):
            names = chance.sample(sorted(systems), min(size, len(systems)))
            yield [
                Segment(
                    str(line),
                    tuple(Hypothesis(name, systems[name][line]) for name in names),
                    (chance.choice(references)[line],),
                )
                for line in chance.sample(range(len(references[0])), 100)
            ]


def crowd_corpora() -> Iterator[list[Segment]]:
    """Only the recordings for fitting keep their references."""
    chance = random.Random(0)
    for name in SETS:
        everything = [
            s if is_for_fitting(s) else s._replace(references=()) for s in recordings(name)
        ]
        for workers, size in [(7, 3000), (7, 3000), (5, 1500), (3, 1500), (2, 400), (4, 400)] + [
            (workers, size) for workers in (3, 3, 5, 7) for size in (4, 10, 30, 100, 200)
        ]:
            chosen = chance.sample(everything, min(size, len(everything)))
            yield [
                s._replace(hypotheses=tuple(chance.sample(s.hypotheses, workers))) for s in chosen
            ]


def engine_corpora() -> Iterator[list[Segment]]:
    """The tuning calls, all together and one by one, and passages of a minute or so."""
    chance, everything = random.Random(0), calls("tune")
    passages = [piece for call in everything for piece in pieces(call, 40)]
    sizes = [(everything, 6, 11), (everything, 4, 6), (everything, 3, 6), (everything, 2, 3)]
    sizes += [(everything, engines, 1) for engines in (2, 3, 3, 3, 4, 5, 6)]
    sizes += [(passages, engines, size) for engines in (2, 3, 3, 4, 6) for size in (1, 1, 1, 3, 8)]
    for segments, engines, size in sizes:
        names = chance.sample([m.system for m in everything[0].hypotheses], engines)
        yield [
            s._replace(hypotheses=tuple(m for m in s.hypotheses if m.system in names))
            for s in chance.sample(segments, size)
        ]


def network_posterior() -> Posterior:
    generator, features, labels = np.random.default_rng(0), [], []
    for corpus in translation_corpora():
        weights = agreement_weights(pairwise_agreement(sample(corpus, len(corpus), False)))
        for segment in corpus:
            if hypotheses := gather(segment)[0]:
                ngrams = evidence.Ngrams(Pool(hypotheses))
                reference = ngrams.pool.numbered([tokenize(segment.references[0]).keys])
                described = ngrams.features(shares(hypotheses, weights))
                kept = generator.random(len(described)) < 0.1 + 2 * described[:, 0]
                features.append(described[kept])
                labels.append(ngrams.index.found_in(*reference)[kept].astype(np.float32))
    start = Perceptron.random(len(evidence.FEATURES), UNITS)
    fit = start.fitted(np.concatenate(features), np.concatenate(labels), steps=30_000, pull=20)
    return Posterior(evidence.FEATURES, fit)


def vote_posterior() -> Posterior:
    start, labelled = Perceptron.random(len(vote_features.FEATURES), UNITS), []
    store("vote", Posterior(vote_features.FEATURES, start), NO_CONFIDENCE)
    for corpora, lang in ((crowd_corpora(), None), (engine_corpora(), "en")):
        for corpus in corpora:
            model = prepared(corpus, (), None, {"method": "vote", "lang": lang})
            for segment in corpus:
                if segment.references and (hypotheses := gather(segment)[0]):
                    parts = examples(hypotheses, tokenize(segment.references[0]), lang)
                    labelled += [part.ballots(model) for part in parts]
    joined, mark = Ballots.joined(labelled), vote_features.FEATURES.index("mark")
    # The crowd's references have no brackets or symbols, which must not teach that they are wrong.
    joined.features[:, mark] = start.inputs[mark] = 0
    fit = start.fitted(*without_stutters(joined), steps=12_000, pull=30)
    return Posterior(vote_features.FEATURES, fit)


def without_stutters(ballots: Ballots) -> Ballots:
    """Count "the the" as wrong where a minority wrote it, although the calls' references have it.

    Readers do not want it, and other engines repeat words that nobody said. Tuning can learn it.
    """
    column = dict(zip(vote_features.FEATURES, ballots.features.T, strict=True))
    is_stutter = (column["writers repeat"] > 0.5) & (column["plain share"] < 0.45)
    groups, labels = ballots.groups, ballots.labels.copy()
    for group in groups[((is_stutter & (labels > 0))[groups] & (groups >= 0)).any(axis=1)]:
        labels[group[group >= 0]] = column["null"][group[group >= 0]]
    return ballots._replace(labels=labels)


def store(method: str, posterior: Posterior, confidence: dict[str, dict[str, float]]) -> None:
    model = Model(options=Options(method=method), system_weights={}, posterior=posterior)
    replace(model, confidence=confidence).save(ROOT / "data" / "models" / f"{method}.json")
    builtin_model.cache_clear()


def error_coefficients() -> dict[str, float]:
    """Fit "no rater marked this word" by Newton's method. Each task has a level of its own."""
    names, blocks = ("nearby share", "share anywhere"), []
    for level, task in zip(np.eye(len(SPANNED)), SPANNED, strict=True):
        rated = Rated(task, "tune")
        segments, systems = segments_of(rated.systems)
        model = prepared(segments, systems, None, dict(SELECT))
        features = np.vstack(
            [tried(model, s._replace(references=("",))).word_features for s in segments]
        )
        own = features[:, list(map(WORD_FEATURES.index, names))]
        is_sound = [not is_marked for _, is_marked in marked_words(rated)]
        blocks.append(
            np.column_stack(
                [own, np.tile(level, (len(own), 1)), is_sound, np.full(len(own), 1 / len(own))]
            )
        )
    *columns, labels, weights = np.vstack(blocks).T
    inputs = np.array(columns).T

    def fitted(inputs: np.ndarray, offsets: np.ndarray | float) -> np.ndarray:
        fit = np.zeros(inputs.shape[1])
        for _ in range(20):
            chances = logistic(inputs @ fit + offsets)
            curvature = inputs.T @ (inputs * (weights * chances * (1 - chances))[:, None])
            fit += np.linalg.solve(curvature, inputs.T @ (weights * (labels - chances)))
        return fit

    slopes = fitted(inputs, 0.0)[: len(names)]
    constant = fitted(np.ones((len(inputs), 1)), inputs[:, : len(names)] @ slopes)
    return dict(
        zip(("constant", *names), np.append(constant, slopes).round(4).tolist(), strict=True)
    )


def main() -> None:
    recipes = {
        "network": (network_posterior, translation_corpora),
        "vote": (vote_posterior, crowd_corpora),
    }
    wanted = set(sys.argv[1:]) or {*recipes, "errors"}
    for method in sorted(wanted & set(recipes)):
        fit, corpora = recipes[method]
        posterior = fit()
        store(method, posterior, NO_CONFIDENCE)
        trials = []
        for corpus in corpora():
            model = prepared(corpus, (), None, {"method": method})
            trials += [tried(model, segment) for segment in corpus[:160:4] if segment.references]
        store(method, posterior, calibrated(trials, NO_CONFIDENCE))
    if wanted & {"network", "errors"}:
        posterior, confidence = (model := builtin_model("network")).posterior, model.confidence
        store("network", posterior, {**confidence, "word": error_coefficients()})


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
