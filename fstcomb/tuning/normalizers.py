"""Whisper's normalisers (Radford et al. 2023, appendix C), so that WER counts words, not style."""

from collections.abc import Callable
from functools import cache, lru_cache

from fstcomb.errors import InputError

NORMALIZERS = ("english", "basic", "none")


def normalizer_for(lang: str | None) -> str:
    name = (lang or "").lower().replace("_", "-").split("-")[0]
    return "english" if name in ("en", "english") else "basic"


@lru_cache(64)  # A segment's reference is asked for again with each output.
def normalized(line: str, normalizer: str) -> str:
    try:
        return _loaded(normalizer)(line)
    except (AssertionError, ValueError):
        raise InputError(
            f"Whisper's English normaliser cannot read a number in {line[:60]!r}\n"
            "Use --normalize basic."
        ) from None


def normalizer_signature(normalizer: str) -> str:
    from whisper_normalizer import __version__

    return f"whisper-{normalizer}-{__version__}"


@cache
def _loaded(normalizer: str) -> Callable[[str], str]:
    from whisper_normalizer.basic import BasicTextNormalizer
    from whisper_normalizer.english import EnglishTextNormalizer

    # Whisper's own drops combining marks, which are the vowels of Hindi and Thai.
    chosen: Callable[[str], str] = (
        EnglishTextNormalizer()
        if normalizer == "english"
        else BasicTextNormalizer(preserve_marks=True)
    )
    return chosen
