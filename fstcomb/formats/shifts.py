"""Notice a file whose lines have slipped against the others', from a sample of lines."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import islice

from fstcomb.errors import warn
from fstcomb.formats.likeness import overlap, word_set
from fstcomb.text.files import TextFile

_PROBES = 40
_REACH = 3
_PANEL = 5
_EVIDENCE = 3


def warn_of_shifts(files: Sequence[TextFile], count: int) -> None:
    if len(files) < 2:
        return
    probes = sorted({*_spread(0, count), *range(max(0, count - 8), count)})
    sample = _Sample(files, probes, count)
    # Of two files, either may be the one that slipped.
    for position in range(len(files)) if len(files) > 2 else [1]:
        if not (found := sample.first_shift(position)):
            continue
        (probe, shift), file = found, files[position]
        if probe and probes[probe] - probes[probe - 1] > 1:
            closer = _spread(probes[probe - 1], probes[probe]) + probes[probe : probe + 8]
            peers = [files[peer] for peer in sample.peers(position)]
            found = _Sample([*peers, file], closer, count).first_shift(len(peers))
            line = closer[found[0]] if found else probes[probe]
        else:
            line = probes[probe]
        others = files[0].name if len(files) == 2 else "the other files"
        warn(
            f"{file.name} seems shifted from about line {line + 1}: its lines match those "
            f"{abs(shift)} {'further on' if shift > 0 else 'back'} in {others}; "
            f"look there for {'a missing' if shift > 0 else 'an extra'} line"
        )


def _spread(start: int, stop: int) -> list[int]:
    return list(range(start, stop, max(1, (stop - start) // _PROBES)))


class _Sample:
    """The lines around some probes. Each file is compared with a small panel of the others."""

    def __init__(self, files: Sequence[TextFile], probes: list[int], count: int) -> None:
        self._probes = probes
        self._panel = sorted({len(files) * seat // _PANEL for seat in range(_PANEL)})
        near = {probe + step for probe in probes for step in range(-_REACH, _REACH + 1)}
        around = sorted(line for line in near if 0 <= line < count)
        lines = [
            _lines_at(file, around if position in self._panel else probes)
            for position, file in enumerate(files)
        ]
        self._words = cache(lambda position, line: word_set(lines[position].get(line, "")))

    def peers(self, position: int) -> list[int]:
        return [peer for peer in self._panel if peer != position]

    def first_shift(self, position: int) -> tuple[int, int] | None:
        """Return the probe that starts a run of shifted ones, and the shift."""
        run: list[tuple[int, int]] = []
        for probe, line in enumerate(self._probes):
            shift = self._shift(position, line)
            if shift is not None:
                run = [*(seen for seen in run if seen[1] == shift), (probe, shift)] if shift else []
            if len(run) == _EVIDENCE:
                return run[0]
        return None

    def _shift(self, position: int, line: int) -> int | None:
        """Return the offset at which most peers have this line, if they agree on one."""
        own, peers = self._words(position, line), self.peers(position)
        votes: Counter[int] = Counter()
        for peer in peers:
            level = overlap(own, self._words(peer, line))
            if level > 0.4 and level * len(own) > 6:
                votes[0] += 1
            else:
                steps = (step for step in range(-_REACH, _REACH + 1) if step)
                best, step = max((overlap(own, self._words(peer, line + s)), s) for s in steps)
                if max(best, level) > 0.15:
                    votes[step if best > level + 0.15 else 0] += 1
            for shift, count in votes.items():
                if count * 2 > len(peers) or (shift == 0 and count * 2 == len(peers)):
                    return shift
        return None


def _lines_at(file: TextFile, numbers: list[int]) -> dict[int, str]:
    lines, found, passed = iter(file), {}, 0
    for number in numbers:
        found[number] = next(islice(lines, number - passed, None), "")[:500]
        passed = number + 1
    return found
