"""Learn from references how much each system weighs, and which n-grams to believe."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fstcomb.fitting.tuning_set import Mask, TuningSet
from fstcomb.hypotheses.pool import Pool, shares
from fstcomb.hypotheses.weighting import normalised
from fstcomb.methods.network.evidence import FEATURES, Ngrams
from fstcomb.model.builtin import builtin_model
from fstcomb.model.model import Model, Posterior
from fstcomb.model.options import Options
from fstcomb.text.sentences import Floats
from fstcomb.tuning.perceptron import Perceptron, logistic

_MOST_SYSTEMS, _MOST_ITEMS = 100, 400_000
_STEPS, _PULL = 1200, 60.0
_PHRASE_PRIOR, _PHRASE_TRUST, _LEAST_PHRASE_BIAS = 4.0, 0.7, 0.03


def models_by_fold(tuning: TuningSet, options: Options) -> list[Model]:
    """Return the systems' weights and the posterior for each of the set's ``training_masks``."""
    labelled, models = LabelledNgrams(tuning), []
    for mask in tuning.training_masks:
        weights = labelled.system_weights(mask)
        posterior = labelled.posterior(mask, weights)
        models.append(Model(options=options, system_weights=weights, posterior=posterior))
    return models


class LabelledNgrams:
    """The n-grams of a tuning set, each marked with whether a reference holds it."""

    def __init__(self, tuning: TuningSet) -> None:
        counts = Counter(
            hypothesis.system for hypotheses in tuning.hypotheses for hypothesis in hypotheses
        )
        self._everyone = list(tuning.system_scores)
        self._systems = [system for system, _ in counts.most_common(_MOST_SYSTEMS)]
        self._ngrams = [Ngrams(Pool(hypotheses)) for hypotheses in tuning.hypotheses]
        # Most items are long n-grams that one system wrote. A sample of those teaches as much.
        rate = min(_MOST_ITEMS / sum(len(ngrams.orders) for ngrams in self._ngrams), 1)
        generator = np.random.default_rng(0)
        self._kept, self._products, labels, writers, phrases = [], [], [], [], []
        self._phrases: dict[str, int] = {}
        for ngrams, references in zip(self._ngrams, tuning.references, strict=True):
            found = ngrams.index.found_in(*ngrams.pool.numbered(line.keys for line in references))
            both = np.column_stack([ngrams.writers(self._systems), found])
            self._products.append(both[:, :-1].T @ both)
            common = (ngrams.orders <= 2) | (both[:, :-1].sum(axis=1) > 1)
            kept = np.flatnonzero(generator.random(len(found)) < rate * np.where(common, 2, 0.4))
            numbers = np.full(len(found), -1)
            short, texts = ngrams.phrases()
            numbers[short] = [self._phrases.setdefault(text, len(self._phrases)) for text in texts]
            self._kept.append(kept)
            labels.append(both[kept, -1])
            writers.append(both[kept, :-1])
            phrases.append(numbers[kept])
        self._labels, self._writers = np.concatenate(labels), np.concatenate(writers)
        self._phrase_numbers = np.concatenate(phrases)

    def system_weights(self, mask: Mask) -> dict[str, float]:
        """Regress the label on who wrote the n-gram, and mix the result 9:1 with equal weights."""
        products = sum(
            p.astype(float) for p, used in zip(self._products, mask, strict=True) if used
        )
        assert isinstance(products, np.ndarray)
        fitted = _nonnegative_least_squares(products[:, :-1], products[:, -1]) + 1e-9
        weights = dict(
            zip(self._systems, (0.9 * fitted / fitted.mean() + 0.1).tolist(), strict=True)
        )
        return normalised({system: weights.get(system, 1.0) for system in self._everyone})

    def posterior(self, mask: Mask, system_weights: Mapping[str, float]) -> Posterior:
        """Carry on training the built-in posterior, with an input for each system."""
        used = mask.repeat([len(kept) for kept in self._kept])
        described = [
            ngrams.features(shares(ngrams.pool.hypotheses, system_weights))[kept]
            for ngrams, kept, is_used in zip(self._ngrams, self._kept, mask, strict=True)
            if is_used
        ]
        features, labels = (
            np.hstack([np.concatenate(described), self._writers[used]]),
            self._labels[used],
        )
        builtin = builtin_model("network").posterior
        assert builtin
        inputs = np.pad(builtin.perceptron.inputs, ((0, len(self._systems)), (0, 0)))
        fit = Perceptron(inputs, builtin.perceptron.outputs).fitted(
            features, labels, steps=_STEPS, pull=_PULL
        )
        numbers = self._phrase_numbers[used]
        short = numbers >= 0
        return Posterior(
            FEATURES,
            Perceptron(fit.inputs[: len(FEATURES)], fit.outputs),
            dict(zip(self._systems, fit.inputs[len(FEATURES) :], strict=True)),
            self._phrase_biases(
                numbers[short], logistic(fit.logits(features[short])), labels[short]
            ),
        )

    def _phrase_biases(
        self, numbers: NDArray[np.int64], predicted: Floats, labels: NDArray[np.float32]
    ) -> dict[str, float]:
        """Take one cautious Newton step for each phrase that occurs more than once."""
        size = len(self._phrases)
        surprise = np.bincount(numbers, labels - predicted, size)
        curvature = np.bincount(numbers, predicted * (1 - predicted), size)
        biases = _PHRASE_TRUST * surprise / (curvature + _PHRASE_PRIOR)
        worthwhile = (np.abs(biases) >= _LEAST_PHRASE_BIAS) & (
            np.bincount(numbers, minlength=size) > 1
        )
        texts = list(self._phrases)
        return dict(
            sorted((texts[n], round(float(biases[n]), 2)) for n in np.flatnonzero(worthwhile))
        )


def _nonnegative_least_squares(gram: Floats, moments: Floats) -> Floats:
    """Coordinate descent. The ridge makes twins share a weight, and a small set move it little."""
    ridge = 0.002 * gram.diagonal() + 50
    moments = moments + ridge * moments.sum() / max(gram.sum(), 1)
    gram = gram + np.diag(ridge)
    weights = np.zeros(len(moments))
    for _ in range(300):
        for i, row in enumerate(gram):
            weights[i] = max(weights[i] + (moments[i] - row @ weights) / row[i], 0)
    return weights
