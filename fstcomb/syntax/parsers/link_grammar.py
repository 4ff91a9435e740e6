"""Link Grammar's ``link-parser``, whose altered words are put back and given tags."""

import os
import shutil
import subprocess
import tomllib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path

import regex

from fstcomb.errors import InputError
from fstcomb.formats.annotations.penn import ROOT, Tree
from fstcomb.resources import resource
from fstcomb.syntax.parsers.sentences import sentence_spans
from fstcomb.syntax.trees import retokenised
from fstcomb.text.tokens import tokenize

_INSTALL = "On Debian or Ubuntu, run: apt-get install link-grammar"
_OPTIONS = "en -constituents=3 -graphics=0 -verbosity=0 -spell=0 -echo=1 -limit=100"
_MAX_BYTES = 1500
# Its time grows with the cube of the length. A limit on that, unlike a timeout, is repeatable.
_MAX_CLAUSE = 25
_LINKAGES_PER_TREE = 2  # Many linkages have the same brackets.
_HYPHEN = regex.compile(r"(?<=\w) - (?=\w)")
_WORD = regex.compile(r"(?<= )[^\s()]+")
_ITEM = regex.compile(r"\([A-Z]*|\)|[^\s()]+")
_GUESS = regex.compile(r"\{[!?~&][^{}]*\}")
_SUBSCRIPT = regex.compile(r"(?<=.)\.([a-z][a-z0-9\-]*|#.*)$")
_BRACES = str.maketrans("()[]", "{}{}")


class Adapter:
    def __init__(self, model: str) -> None:
        program = shutil.which("link-parser")
        if program is None:
            raise InputError(f"this parser needs link-parser, which is not installed\n{_INSTALL}")
        self._program = program
        self._tags = tomllib.loads(resource("grammars/link-grammar.toml").read_text("utf-8"))
        self._patterns = [(regex.compile(text), tag) for text, tag in self._tags["patterns"]]
        self._closed = {w: tag for tag, words in self._tags["words"].items() for w in words.split()}
        self._leaf = lru_cache(maxsize=100_000)(self._tagged)
        self.fingerprint = f"link-grammar {Path(program).stat().st_mtime_ns} {self._tags}"

    def parse(self, lines: Sequence[str], tokenised: bool) -> list[Tree]:
        groups = [_sentences(line) for line in lines]
        printed = self._run([text for group in groups for text in group], "-timeout=2")
        trees = []
        for line, group in zip(lines, groups, strict=True):
            tree = Tree(ROOT, tuple(self._trees(printed, text, 1)[0] for text in group))
            trees.append((tokenised and retokenised(tree, line.split())) or tree)
        return trees

    def best_trees(self, lines: Sequence[str], count: int) -> list[list[Tree]]:
        """Parse long sentences clause by clause. Tree number n holds each clause's nth best."""
        cuts = [
            [self._clauses(text.split()) for text in _sentences(_HYPHEN.sub("-", line))]
            for line in lines
        ]
        texts = [text for cut in cuts for sentence in cut for text in sentence if " " in text]
        printed = self._run(texts, f"-test=auto-next-linkage:{_LINKAGES_PER_TREE * count}")
        found = []
        for line, cut in zip(lines, cuts, strict=True):
            choices = [[self._trees(printed, text, count) for text in sentence] for sentence in cut]
            trees = [
                Tree(ROOT, tuple(_joined(sentence, rank) for sentence in choices))
                for rank in range(max(len(clause) for sentence in choices for clause in sentence))
            ]
            found.append([retokenised(tree, line.split()) or tree for tree in trees])
        return found

    def _clauses(self, words: Sequence[str]) -> list[str]:
        """Cut near the middle: around a mark, or failing that before a function word."""
        if len(words) <= _MAX_CLAUSE:
            return [" ".join(words)]

        def weakness(at: int) -> tuple[int, float]:
            tag = self._leaf(words[at], "", "X").label
            kind = 0 if words[at] in (",", ";", ":") else 1 if tag in ("CC", "WDT", "WP") else 2
            return kind + (kind == 2 and tag not in ("IN", "TO")), abs(at - len(words) / 2)

        at = min(range(2, len(words) - 2), key=weakness)
        mark = [] if weakness(at)[0] else [words[at]]
        return [*self._clauses(words[:at]), *mark, *self._clauses(words[at + len(mark) :])]

    def _trees(self, printed: Mapping[str, list[str]], text: str, count: int) -> list[Tree]:
        shapes: dict[str, str] = {}
        for brackets in printed.get(text, [""]):
            shapes.setdefault(_WORD.sub("", brackets), brackets)
        return [self._tree(brackets, text) for brackets in islice(shapes.values(), count)]

    def _run(self, texts: Sequence[str], option: str) -> dict[str, list[str]]:
        """Return the brackets printed for each sentence, going on past any that crashes it."""
        sentences = [text for text in dict.fromkeys(texts) if len(text.encode()) < _MAX_BYTES]
        printed: dict[str, list[str]] = {}
        while sentences:
            # The leading space keeps a sentence from being read as a command or a comment.
            done = subprocess.run(
                [self._program, *_OPTIONS.split(), option],
                input="".join(f" {sentence}\n" for sentence in sentences),
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                env=os.environ | {"LC_ALL": "C.UTF-8"},
                check=False,
            )
            echoed = 0
            for line in done.stdout.split("\n"):
                if line.startswith(" ") and echoed < len(sentences):
                    echoed += 1
                elif line.startswith("(") and echoed:
                    printed.setdefault(sentences[echoed - 1], []).append(line)
            if done.returncode > 0 and not echoed:
                raise InputError(f"link-parser failed: {done.stderr.strip()[-300:]}\n{_INSTALL}")
            sentences = sentences[max(echoed, 1) :] if done.returncode else []
        return printed

    def _tree(self, brackets: str, sentence: str) -> Tree:
        """Read the brackets, taking each word's spelling from the sentence."""
        stack: list[tuple[str, list[Tree]]] = [("S", [])]
        rest = sentence
        for item in _ITEM.findall(brackets):
            if item.startswith("("):
                stack.append((item[1:] or "X", []))
            elif item != ")":
                word, subscript = _spelling(item, rest)
                rest = rest[len(word) :].lstrip()
                if word:
                    stack[-1][1].append(self._leaf(word, subscript, stack[-1][0]))
            elif len(stack) > 1:
                label, children = stack.pop()
                if label == "VP" and all(c.word and c.label[0] in "DJN" for c in children):
                    label = "NP"  # It calls a sentence that is only a noun phrase a VP.
                if children:
                    stack[-1][1].append(Tree(label, tuple(children)))
        nodes = [node for _, children in stack for node in children]
        # It sometimes leaves out the end of a sentence, and prints nothing if it gives up.
        missing = [self._leaf(piece.strip(), "", "X") for piece in tokenize(rest).pieces]
        if len(nodes) == 1 and nodes[0].children:
            return Tree(nodes[0].label, (*nodes[0].children, *missing))
        return Tree("X", (*nodes, *missing))

    def _tagged(self, word: str, subscript: str, phrase: str) -> Tree:
        matches = (tag for text, tag in self._patterns if text.fullmatch(f"{word}.{subscript}"))
        tag = self._closed.get(word.lower()) or next(matches, None)
        return Tree(tag or self._tags["phrases"].get(phrase, "X"), word=word)


def _sentences(line: str) -> list[str]:
    pieces = tokenize(line).pieces
    spans = sentence_spans([piece.strip() for piece in pieces])
    return ["".join(pieces[start:end]).strip() for start, end in spans]


def _joined(clauses: Sequence[Sequence[Tree]], rank: int) -> Tree:
    parts = [trees[min(rank, len(trees) - 1)] for trees in clauses]
    if len(parts) == 1:
        return parts[0]
    return Tree("S", tuple(c for p in parts for c in (p.children if p.label == "X" else [p])))


def _spelling(item: str, rest: str) -> tuple[str, str]:
    """Return the start of ``rest`` that a printed word stands for, and its subscript."""
    printed = _GUESS.sub("", item)
    for form in (printed, printed[1:-1]):  # Braces mark a word that it could not link.
        subscript = _SUBSCRIPT.search(form)
        readings = [(form[: subscript.start()], subscript[1])] if subscript else []
        for text, mark in [(form, ""), *readings]:
            if text and rest[: len(text)].translate(_BRACES).lower() == text.lower():
                return rest[: len(text)], mark
    return "", ""
