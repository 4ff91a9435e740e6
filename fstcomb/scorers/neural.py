"""``--scorer hf:MODEL``: a causal model's fluency, or a translation model's probability.

A score is the mean log probability of a token, the text's end included. A sum would favour
whatever is shortest.
"""

import torch
import transformers

from fstcomb.errors import InputError

_BATCH_TOKENS, _IGNORED = 1024, -100


class NeuralModel:
    def __init__(self, name: str, lang: str | None) -> None:
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
            self.ignores_source = not config.is_encoder_decoder
            kind = "CausalLM" if self.ignores_source else "Seq2SeqLM"
            if any(
                each.endswith(("MaskedLM", "Classification")) for each in config.architectures or ()
            ):
                raise ValueError("it does not predict the next word")
            loader = getattr(transformers, f"AutoModelFor{kind}")
            self._model = (
                loader.from_pretrained(name, trust_remote_code=False).eval().requires_grad_(False)
            )
            self._tokenizer = transformers.AutoTokenizer.from_pretrained(
                name, trust_remote_code=False
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot load the model {name}: {str(error).splitlines()[0]}\n"
                "Name a causal or a translation model of Hugging Face, or its folder."
            ) from None
        self._model.to("cuda" if torch.cuda.is_available() else "cpu")
        self._context = getattr(config, "max_position_embeddings", None) or 1024
        # T5 is told what to do by a prefix.
        tasks = getattr(config, "task_specific_params", None) or {}
        prefixes = {
            t: own["prefix"]
            for t, own in tasks.items()
            if t.startswith("translation") and "prefix" in own
        }
        wanted = [prefix for task, prefix in prefixes.items() if task.endswith(f"_{lang}")]
        self._prefixes = wanted or list(prefixes.values()) or [""]
        self._prompts: dict[str, list[int]] = {}

    def __call__(self, source: str | None, candidates: list[str]) -> list[float]:
        if self.ignores_source:
            return self._fluency(candidates)
        if source is None:
            raise InputError("judges a text against its source\nGive it with --source.")
        targets = self._tokenizer(
            text_target=candidates, truncation=True, max_length=self._context
        )["input_ids"]
        if source not in self._prompts:
            prompts = self._tokenizer(
                [p + source for p in self._prefixes], truncation=True, max_length=self._context
            )["input_ids"]
            # Without --lang, the task is the one that explains the first candidate best.
            best = (
                max(prompts, key=lambda own: self._means(targets[:1], own))
                if prompts[1:]
                else prompts[0]
            )
            self._prompts = {source: best}
        return self._means(targets, self._prompts[source])

    def _fluency(self, texts: list[str]) -> list[float]:
        """A text that outgrows the context is scored in windows."""
        lines = self._tokenizer([text + "\n" for text in texts], add_special_tokens=False)[
            "input_ids"
        ]
        size = self._context - 1
        windows = [
            (n, ids[at : at + size])
            for n, ids in enumerate(lines)
            for at in range(0, len(ids), size)
        ]
        scores = [0.0] * len(lines)
        for (number, ids), mean in zip(
            windows, self._means([ids for _, ids in windows]), strict=True
        ):
            scores[number] += mean * len(ids) / len(lines[number])
        return scores

    def _means(self, targets: list[list[int]], prompt: list[int] | None = None) -> list[float]:
        means, device = [], self._model.device
        step = max(_BATCH_TOKENS // max(map(len, targets)), 1)
        for first in range(0, len(targets), step):
            rows = list(map(torch.tensor, targets[first : first + step]))
            labels = torch.nn.utils.rnn.pad_sequence(rows, True, _IGNORED).to(device)
            if prompt is None:
                start = self._tokenizer.bos_token_id
                start = self._tokenizer.eos_token_id if start is None else start
                given = {
                    "input_ids": torch.nn.functional.pad(
                        labels[:, :-1].clamp(0), (1, 0), value=start
                    )
                }
            else:
                given = {
                    "input_ids": torch.tensor([prompt] * len(rows), device=device),
                    "labels": labels,
                }
            logits = self._model(**given).logits.float().flatten(0, 1)
            losses = torch.nn.functional.cross_entropy(logits, labels.flatten(), reduction="none")
            means += (-losses.view_as(labels).sum(1) / (labels != _IGNORED).sum(1)).tolist()
        return [round(mean, 4) for mean in means]  # Padding moves the last digits.
