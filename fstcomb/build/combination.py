"""The automata that combine one segment's hypotheses: network ∘ agreement is the default method."""

from collections.abc import Iterator
from typing import Any

from fstcomb.build.acceptors.product import constraint_acceptor
from fstcomb.build.segment import Hypotheses, PreparedSegment, prepared_segment
from fstcomb.build.spelled_network import spelled_line, spelled_network
from fstcomb.build.witnesses import with_sentences
from fstcomb.errors import UsageError
from fstcomb.text.symbols import CUT, EPSILON
from fstcomb.wfst.arcs import concatenated
from fstcomb.wfst.lattice import Lattice, from_table, minimal, to_table


def network(hypotheses: Hypotheses, **options: Any) -> Lattice:
    """Align one segment's hypotheses into a union of confusion networks.

    Args:
        hypotheses: A text for each system, in a list or in a dict by name. In place of a text
            there may be None, or a list of samples that share the system's vote.
        **options: Those of ``fstcomb.combine``, such as ``splice``, ``method``, ``model`` and
            ``require``. ``source`` and ``scores`` are this segment's. Without a model, the systems'
            weights are estimated from this segment alone.

    Returns:
        A transducer from words as they are spelled, with voted case and spacing, to the keys in
        lower case that the other automata read.

    Raises:
        InputError: As for ``fstcomb.combine``.

    >>> said = {"a": "A cat sat.", "b": "The cat sat.", "c": "The cat sits."}
    >>> best = network(said, method="vote")
    >>> best.best().text, best.best("output").text
    ('The cat sat.', 'the cat sat .')
    """
    segment = prepared_segment(hypotheses, options)
    if segment.line:
        whole = spelled_line(segment.line)
    else:
        parts = enumerate(zip(segment.searches, segment.networks, strict=True))
        tables = [spelled_network(search, own, not number) for number, (search, own) in parts]
        whole = concatenated(tables, EPSILON, segment.border)
    return from_table(whole.renumbered(whole.input_symbols, segment.keys))


def agreement(hypotheses: Hypotheses, **options: Any) -> Lattice:
    """Build the acceptor that rewards what systems agree on, to compose after ``network``.

    Args:
        hypotheses: As for ``network``.
        **options: As for ``network``. Give both the same.

    Returns:
        An acceptor of keys, with ``seams`` and ``constraints`` composed in. It has only the arcs
        that the network can reach.

    Raises:
        InputError: As for ``network``.

    >>> said = ["The colour of a car.", "The colour of the car.", "The color of the car."]
    >>> (network(said) @ agreement(said)).best().text
    'The colour of the car.'
    """
    return (segment := prepared_segment(hypotheses, options)).joined(_scorers(segment))


def seams(hypotheses: Hypotheses, **options: Any) -> Lattice:
    """Build the acceptor of the splices that ``splice`` allows.

    Args:
        hypotheses: As for ``network``.
        **options: As for ``network``. Give both the same.

    Returns:
        An acceptor of keys, with no costs. It has every sequence of the systems' own sentences,
        and by default their witnessed splices too. With ``splice="free"`` it has the whole network.

    Raises:
        InputError: As for ``network``.

    >>> said = ["er kaufte das haus", "er das haus kaufte", "er das boot kaufte"]
    >>> (Lattice.of("er kaufte das haus kaufte") @ seams(said)).is_empty
    True
    """
    return (segment := prepared_segment(hypotheses, options)).joined(_seams(segment))


def constraints(hypotheses: Hypotheses, **options: Any) -> Lattice:
    """Build the acceptor of what is well formed and obeys a user's terms and acceptors.

    Args:
        hypotheses: As for ``network``.
        **options: As for ``network``. Give both the same.

    Returns:
        An acceptor of keys, with no costs. It has only the arcs that the network can reach.

    Raises:
        InputError: As for ``network``.

    >>> said = ["the cat sat", "the cat sat", "the dog sat"]
    >>> (network(said) @ constraints(said, forbid="cat")).best().text
    'the dog sat'
    """
    return (segment := prepared_segment(hypotheses, options)).joined(_constraints(segment))


def paraphrases(hypotheses: Hypotheses, **options: Any) -> Lattice:
    """Build the union, over all backbones, of backbone ∘ paraphrase table (Ma and McKeown).

    Args:
        hypotheses: As for ``network``.
        **options: As for ``network``, but the method is always ``"paraphrase"``.

    Returns:
        A transducer like ``network``'s, with no costs. Compose it with the ``agreement`` of
        ``method="paraphrase"``.

    Raises:
        InputError: As for ``network``.

    >>> sorted(path.text for path in paraphrases(["a red car", "one red auto"]).nbest(9))
    ['a red auto', 'a red car', 'one red auto', 'one red car']
    """
    return network(hypotheses, **by_paraphrase(options))


def by_paraphrase(options: dict[str, Any]) -> dict[str, Any]:
    if (method := options.get("method")) not in (None, "paraphrase"):
        raise UsageError(f"for --method {method}, use `fstcomb build network`")
    return options | {"method": "paraphrase"}


def bordered_seams(segment: PreparedSegment) -> Lattice:
    """Return ``seams`` as a transducer that writes ``CUT`` between the parts."""
    return from_table(concatenated(list(map(to_table, _seams(segment))), EPSILON, CUT))


def _constraints(segment: PreparedSegment) -> Iterator[Lattice]:
    for number, search in enumerate(segment.searches):
        yield constraint_acceptor(segment.rules.by_part[number], search, segment.tables[number])


def _seams(segment: PreparedSegment) -> Iterator[Lattice]:
    for search, along in zip(segment.searches, segment.tables, strict=True):
        inputs = (search.pool.sequences[row] for row in search.pool.whole_rows)
        if search.witnessed:
            yield minimal(from_table(with_sentences(search.witnessed, inputs)))
        else:
            yield from_table(along).scaled(0)


def _scorers(segment: PreparedSegment) -> Iterator[Lattice]:
    allowed = _constraints(segment)
    if segment.border == EPSILON:
        allowed = map(Lattice.__matmul__, allowed, _seams(segment))
    for search, along, acceptor in zip(segment.searches, segment.tables, allowed, strict=True):
        scorer = search.agreement(along)
        yield scorer @ acceptor if scorer else acceptor
