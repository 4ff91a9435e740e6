"""Languages, by their two-letter codes and their English names."""

import re

_LISTED = """af afrikaans am amharic ar arabic az azerbaijani be belarusian bg bulgarian bn bengali
bs bosnian ca catalan cs czech cy welsh da danish de german el greek en english eo esperanto
es spanish et estonian eu basque fa persian fi finnish fr french ga irish gl galician gu gujarati
ha hausa he hebrew hi hindi hr croatian hu hungarian hy armenian id indonesian is icelandic
it italian ja japanese ka georgian kk kazakh km khmer kn kannada ko korean lo lao lt lithuanian
lv latvian mk macedonian ml malayalam mn mongolian mr marathi ms malay mt maltese my burmese
nb bokmål ne nepali nl dutch nn nynorsk no norwegian pa punjabi pl polish ps pashto pt portuguese
ro romanian ru russian si sinhala sk slovak sl slovenian sq albanian sr serbian sv swedish
sw swahili ta tamil te telugu th thai tl tagalog tr turkish uk ukrainian ur urdu uz uzbek
vi vietnamese xh xhosa yo yoruba zh chinese zu zulu de deutsch es español fr français"""
_CODES = {
    name: code for code, english in re.findall(r"(\w+) (\w+)", _LISTED) for name in (code, english)
}


def language_code(name: str) -> str | None:
    """Return the code of a language that is given by its name, its code or a locale.

    >>> [language_code(name) for name in ("German", "pt_BR", "zh-Hans", "de-icing")]
    ['de', 'pt', 'zh', None]
    """
    found = re.fullmatch(
        r"([^\W_]+)([-_](han[st]|latn|cyrl|[a-z]{2}|\d{3}))*", name.strip().lower()
    )
    return _CODES.get(found[1]) if found else None
