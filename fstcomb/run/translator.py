"""The public translator: training, tuning, translation, and re-decoding with traces."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fstcomb.errors import UsageError
from fstcomb.methods.glass_box.tracing import Engine, Tracer
from fstcomb.parallel import Workers, ordered_map
from fstcomb.run.resuming import Call, check_resumable, checkpointed
from fstcomb.run.translations import Outputs, Written
from fstcomb.run.workers import workers
from fstcomb.syntax.parsers import lasting_parser
from fstcomb.text.files import Text, TextFile, several, text_file
from fstcomb.text.guard import guarded, note_input
from fstcomb.text.limits import MOST_TOKENS, is_far_too_long
from fstcomb.text.output import check_writable
from fstcomb.text.sentences import Floats
from fstcomb.translation.bitext import read_parallel
from fstcomb.translation.layered import LayeredDecoder, read_sources
from fstcomb.translation.model import TranslationModel, own_entries, staged_folder
from fstcomb.translation.training import Recipe
from fstcomb.translation.tuning import Report, tuned

if TYPE_CHECKING:
    from fstcomb.methods.glass_box.conversion import Traces
    from fstcomb.methods.glass_box.options import Redecoding


_READ_FILES = ("traces", "model", "tables", "lm", "mixed_lm")


def _silently(_message: str) -> None:
    """Report nothing."""


class Translator(LayeredDecoder):
    """A statistical translator, which lives in a folder. It pickles.

    Get one from ``load`` or ``train``. Its other public methods are ``translate``,
    ``translate_file``, ``tune``, ``tune_redecoder`` and ``order_costs``. Wherever one takes a text,
    that is a file's path or a list of lines.

    >>> from fstcomb import Translator
    >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
    >>> translator = Translator.train(french, english, "fr-en")
    >>> translator.translate(["chat noir"])
    ['black cat']
    """

    def __init__(self, folder: str | Path, **changes: Any) -> None:
        self._folder, self._changes = Path(folder), changes

    @cached_property
    def model(self) -> TranslationModel:  # type: ignore[override]
        """Read on first use, since the command that trains has no need of it."""
        model, beam = TranslationModel.open(self._folder), self._changes.get("beam")
        limits: dict[str, Any] = {"beam": beam} if beam else {}
        layers = [layer._replace(search=layer.search._replace(**limits)) for layer in model.layers]
        parser = lasting_parser(self._changes.get("parser")) or model.parser
        return replace(model, layers=layers, parser=parser)

    @classmethod
    def load(
        cls, folder: str | Path, *, parser: str | None = None, beam: int | None = None
    ) -> Self:
        """Open a translator's folder.

        Args:
            folder: What ``train`` wrote. Its rules are mapped into memory, so it must stay.
            parser: A parser of the source, in place of the one that it was trained with.
            beam: The most hypotheses for a span or a stack, in every layer, in place of its own.

        Returns:
            The translator.

        Raises:
            InputError: The folder is not a translator or is damaged, or the parser is missing.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> translator = Translator.train(french, english, "fr-en")
        >>> Translator.load("fr-en", beam=5).translate(["noir"])
        ['black']
        """
        if beam is not None and not 0 < beam <= 10**8:
            raise UsageError("--beam must be a whole number from 1")
        self = cls(folder, parser=parser, beam=beam)
        _ = self.model
        return self

    @classmethod
    def train(
        cls,
        source: Text | None,
        target: Text | None,
        folder: str | Path,
        *,
        dev: Sequence[Text] | None = None,
        jobs: int | None = 1,
        scheduler: str | None = None,
        report: Report = _silently,
        **options: Any,
    ) -> Self:
        """Train a translator on a bitext, and write its folder.

        Args:
            source: The source text. It and ``target`` may be None, given ``table`` and ``lm``.
            target: Its translation, line for line.
            folder: A new or empty folder, or an earlier translator's, which is replaced on success.
            dev: A source text and then its references, on which to tune the weights.
            jobs: Processes, or None for all cores. The result does not depend on it.
            scheduler: The address of a Dask cluster, in place of ``jobs``.
            report: Called with each line of progress, as ``print`` may be.
            **options: Any of the following.
            decoder: ``monotone``, ``phrase`` (the default), ``btg``, ``hiero``, ``tree`` or
                ``layered``.
            layers: The layered decoder's list, lowest first, such as ``"btg:chunk,monotone"``.
            lm: A ``LanguageModel`` or its file. The default is a 4-gram model of ``target``.
            table: The file of a phrase table or a grammar, in place of extraction.
            alignment: A file of Pharaoh links, over the words between spaces.
            parsers: The names of the tree decoder's parsers of ``target``, or of the layered
                decoder's one parser of its input.
            trees: Files of Penn brackets or CoNLL-U for ``target``, each as one more parser.
            kbest: The most trees to take for a sentence from each parser: 1 by default.
            anchor_threshold: An anchor word starts more sub-sentences than this: 100 by default.
            max_length: The most words on either side of a phrase: 10 by default.
            tokenized: Whether the bitext is cut into words already. By default it is detected.
            encoding: That of any text file that is not UTF-8.

        Returns:
            The translator, as ``load`` gives it.

        Raises:
            InputError: The texts differ in length, no words can be aligned, the folder holds
                something else, or the options do not go together.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> Translator.train(french, english, "hiero", decoder="hiero").translate(["chat noir"])
        ['black cat']
        """
        recipe = Recipe(source=source, target=target, **options)
        tuning = read_parallel(*several(dev), encoding=recipe.encoding) if dev else None
        with staged_folder(folder) as staged, workers(jobs, scheduler) as crew:
            model = recipe.train(staged, report, crew)
            (tuned(model, tuning[0], tuning[1:], report, crew) if tuning else model).save(staged)
        if not tuning:
            report(f"The weights are untuned. To tune them: fstcomb train weights {folder} SRC REF")
        return cls(Path(folder).absolute())

    def tune(
        self,
        source: Text,
        references: Sequence[Text],
        *,
        encoding: str | None = None,
        jobs: int | None = 1,
        report: Report = _silently,
    ) -> None:
        """Tune each layer's weights for BLEU by MERT, and keep them, here and in the folder.

        The folder also keeps any parser or beam that ``load`` was given.

        Args:
            source: A few hundred sentences that it was not trained on.
            references: A text for each reference translation.
            encoding: That of any file that is not UTF-8.
            jobs: Processes, or None for all cores.
            report: Called with each round's score, as ``print`` may be.

        Raises:
            InputError: The texts are empty, or differ in length.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> translator = Translator.train(french, english, "fr-en")
        >>> translator.tune(["chat noir"], [["black cat"]], report=print)  # doctest: +ELLIPSIS
        layer 1, phrase, round 1: BLEU ...
        """
        lines, *streams = read_parallel(source, *several(references), encoding=encoding)
        self.model = tuned(self.model, lines, streams, report, jobs)
        vars(self).pop("decoders", None)
        self.model.save_configuration(Path(self.model.folder))

    def translate(
        self,
        text: Text,
        *,
        tree: bool = False,
        encoding: str | None = None,
        jobs: int | None = 1,
        **redecoding: Any,
    ) -> list[str]:
        """Translate each line or, given other engines' traces, translate it again with their help.

        Re-decoding is the glass-box combination of Huang and Papineni (2007).

        Args:
            text: The source.
            tree: Give the target tree in Penn brackets, in place of the words.
            encoding: That of any file that is not UTF-8.
            jobs: Processes, or None for all cores. The result does not depend on it.
            **redecoding: To re-decode, ``traces`` and any of the options after it.
            traces: What other engines made of the same lines: XML traces, Moses n-best lists or
                plain output. Give files, a folder of them, or a dict from each engine to its text.
            model: A file from ``tune_redecoder``.
            tables: The engines' whole phrase tables or translators' folders, to merge in.
            without: The stages to switch off, among ``words``, ``phrases``, ``boost``, ``pruning``,
                ``path``, ``consensus``, ``anchoring`` and ``selection``.
            lm: The file of the word model that selects sentences, in place of the translator's.
            mixed_lm: The file of a mixed model, by which to select too.
            parser: The tagger for ``mixed_lm``.

        Returns:
            A translation for each line. Unknown words pass through.

        Raises:
            InputError: A trace is not one of this text, or the options do not go together.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> translator = Translator.train(french, english, "fr-en")
        >>> translator.translate(["chat noir", "chat rose"])[0]
        'black cat'
        >>> translator.translate(["chat noir"], traces={"a": ["dark cat"], "b": ["dark cat"]})
        ['dark cat']
        """
        _, work = self._work(text, Outputs(as_trees=tree), encoding, redecoding)
        return [written.lines.removesuffix("\n") for written in work(jobs, 0)]

    @guarded()
    def translate_file(
        self,
        text: Text,
        output: str | Path,
        *,
        nbest: int | None = None,
        tree: bool = False,
        lattices: str | Path | None = None,
        write_trace: str | Path | None = None,
        encoding: str | None = None,
        resume: bool = False,
        jobs: int | None = 1,
        scheduler: str | None = None,
        **redecoding: Any,
    ) -> None:
        """Stream translations to a file, as ``fstcomb translate`` does.

        Args:
            text: The source.
            output: The file to write, or ``-`` for standard output.
            nbest: List this many distinct translations a line, with their features, as Moses does.
            tree: Write the target tree in Penn brackets, in place of the words.
            lattices: An archive to write too, with each line's lattice of translations.
            write_trace: An XML trace to write too, which can guide another translator.
            encoding: That of any file that is not UTF-8.
            resume: Continue an interrupted run to the same output, if there is one.
            jobs: Processes, or None for all cores. The output does not depend on it.
            scheduler: The address of a Dask cluster, in place of ``jobs``.
            **redecoding: As for ``translate``. With ``nbest``, ``lattices`` or ``write_trace``,
                ``traces`` need ``without=["selection"]``.

        Raises:
            InputError: As for ``translate``; or the run to resume had other input or options.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> translator = Translator.train(french, english, "fr-en")
        >>> translator.translate_file(["chat noir"], "out.nbest", nbest=2)
        >>> [line.split(" ||| ")[1] for line in Path("out.nbest").read_text().splitlines()]
        ['black cat', 'cat black']
        """
        trace, archive = (str(path) if path else None for path in (write_trace, lattices))
        outputs = Outputs(str(output), trace, archive, nbest, tree)
        if nbest is not None and nbest < 1:
            raise UsageError("--nbest must be a whole number from 1")
        if len({Path(path).resolve() for path in outputs.files}) < len(outputs.files):
            raise UsageError("--lattices, --write-trace and --output need different files")
        check_resumable(resume, outputs.text)
        given, traces, names = _rereadable(text), redecoding.get("traces"), None
        if isinstance(traces, Mapping):
            redecoding["traces"] = {name: _rereadable(traces[name]) for name in traces}
            names, traces = list(traces), list(redecoding["traces"].values())
        engine, work = self._work(given, outputs, encoding, redecoding)
        folders = [self.model.folder, *filter(os.path.isdir, several(redecoding.get("tables", ())))]
        files = [*engine.files, *(entry for folder in folders for entry in own_entries(folder))]
        inputs = {key: redecoding.pop(key, None) for key in _READ_FILES}
        inputs |= {"DIR": self.model.folder, "INPUT": given, "traces": traces}
        options = self._changes | redecoding | {"encoding": encoding, "engines": names}
        options |= {"nbest": nbest, "tree": tree, "lattices": archive, "write_trace": trace}
        for file in files:
            note_input(file)
        call, read = Call("translate", inputs, options, files, folders), Written.from_json
        with (
            workers(jobs, scheduler) as crew,
            checkpointed(partial(work, crew), read, resume, outputs.files, call) as results,
        ):
            outputs.write(results, Path(self.model.folder).resolve().name, engine.features)

    def tune_redecoder(
        self,
        source: Text,
        references: Sequence[Text],
        output: str | Path,
        *,
        metric: str = "bleu",
        encoding: str | None = None,
        jobs: int | None = 1,
        report: Report = _silently,
        **redecoding: Any,
    ) -> None:
        """Tune every stage of glass-box combination, and write a ``model`` for ``translate``.

        Args:
            source: A few hundred sentences.
            references: A text for each reference translation.
            output: The JSON file to write.
            metric: What to optimise, as for ``fstcomb.tune``.
            encoding: That of any file that is not UTF-8.
            jobs: Processes, or None for all cores.
            report: Called with each line of progress, as ``print`` may be.
            **redecoding: ``traces``, which are the engines' translations of ``source``, and any of
                ``tables``, ``without``, ``lm``, ``mixed_lm`` and ``parser``, as for ``translate``.

        Raises:
            InputError: The texts differ in length, or under two lines have both a translation and
                a reference.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> translator = Translator.train(french, english, "fr-en")
        >>> said = {"a": ["cat", "dark", "dark cat"], "b": english}
        >>> translator.tune_redecoder(french, [english], "glass.json", traces=said, metric="chrf")
        >>> translator.translate(french, traces=said, model="glass.json")[2]
        'black cat'
        """
        options = self._redecoding(encoding, model=None, **redecoding)
        check_writable(output)
        lines, *streams = read_parallel(source, *several(references), encoding=encoding)
        options.tuned(lines, streams, metric, report, jobs).save(output)

    def order_costs(
        self,
        text: Text,
        traces: "Traces",
        *,
        model: str | Path | None = None,
        encoding: str | None = None,
    ) -> Iterator[Floats | None]:
        """Price the orders that depart from other engines' (Huang and Papineni 2007, §3.3).

        Args:
            text: The source.
            traces: The engines' translations of it, as for ``translate``.
            model: A file from ``tune_redecoder``.
            encoding: That of any file that is not UTF-8.

        Returns:
            An iterator with each line's ``precedence`` for ``build.reordering``: the cost of
            reading each word before each other one. It is None where no engine gave anything.

        Raises:
            InputError: A trace is not one of this text, or there is a model and no trace.

        >>> from fstcomb import Translator
        >>> french, english = ["chat", "noir", "chat noir"], ["cat", "black", "black cat"]
        >>> translator = Translator.train(french, english, "fr-en")
        >>> [costs] = translator.order_costs(["chat noir"], {"a": ["black cat"]})
        >>> bool(costs[0, 1] > costs[1, 0])  # The engine read "noir" first.
        True
        """
        lines = text_file(text, encoding)
        if not (traces or model):
            return (None for _ in lines)
        options = self._redecoding(encoding, traces=traces, model=model, without="selection")
        combiner, traced = options.combiner(lines, shows_paths=True)
        return map(combiner.redecoder.order_costs, traced.corpus)

    def _work(
        self, text: Text, outputs: Outputs, encoding: str | None, redecoding: dict[str, Any]
    ) -> tuple[Engine, Callable[[Workers, int], Iterator[Written]]]:
        """Return the engine, and what does its work from any line on."""
        engine: Engine
        lines: Iterable[Any] = self._within_limits(text_file(text, encoding))
        if not (is_guided := _is_guided(redecoding)):
            engine = Tracer(self)
        elif outputs.as_trees:
            raise UsageError("re-decoding builds no tree, so leave --tree out")
        else:
            shows_paths = bool(outputs.nbest or outputs.files[1:])
            engine, traced = self._redecoding(encoding, **redecoding).combiner(lines, shows_paths)
            lines = traced.corpus

        def work(jobs: Workers, first: int) -> Iterator[Written]:
            rest = islice(lines, first, None)
            segments = enumerate(rest if is_guided else read_sources(self.model, rest, jobs), first)
            return ordered_map(partial(outputs.of_segment, engine), segments, jobs)

        return engine, work

    def _within_limits(self, file: TextFile) -> TextFile:
        """Refuse a line that is too long now, and not once the lines before it are translated."""
        split = self.model.source.split
        for number, line in enumerate(file, 1):
            if len(line) > MOST_TOKENS and (
                is_far_too_long(line, split) or len(split(line)) > MOST_TOKENS
            ):
                problem = f"the line is too long, since the limit is {MOST_TOKENS:,} tokens"
                raise file.error(number, problem, "Split it into shorter lines.")
        return file

    def _redecoding(self, encoding: str | None, **options: Any) -> "Redecoding":
        from fstcomb.methods.glass_box.options import Redecoding  # Slow to import.

        return Redecoding(self.model, encoding, **options)


def _rereadable(text: Text) -> Text:
    """A checkpoint digests its inputs, so they cannot be iterators."""
    return text if isinstance(text, str | Path) else text_file(text)


def _is_guided(redecoding: dict[str, Any]) -> bool:
    """The command gives ``parser`` to ``load`` too, so alone it asks for no re-decoding."""
    return any(value for name, value in redecoding.items() if name != "parser")
