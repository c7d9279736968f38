"""Readable names for the keys of a case, such as `new_dry_mill`. A key that a user must type stays a key."""

import re

_ACRONYMS = (
    *("AEO", "CARB", "CCS", "CHP", "CI", "DDGS", "EIA", "EPA", "ETBE", "EU", "GHG", "IRR", "LCFS", "MMBtu"),
    *("MSW", "MTBE", "NEMS", "NPV", "NREL", "PADD", "RFS", "RIN", "RINs", "SAF", "TBtu", "UK", "US", "USD"),
    *("USDA", "VEETC", "CO2e"),
)
_PLACES = ("Baa", "Brazil", "California", "Canada", "India", "Iowa", "Mexico", "Oregon", "Washington")
_SPELLINGS = {word.lower(): word for word in (*_ACRONYMS, *_PLACES)}
_TWO_WORD_PLACES = re.compile(r"\bnew (?=Mexico|york\b|england\b)\w+")
# Blends, RIN categories, sections of the tax code, gases and outlooks: E15, D6, 45Z, CO2, AEO2025.
_CODE = re.compile(r"[a-z]\d+|\d+[a-z]|(co|ch|aeo|rfs|padd)\d+|n2o")
_WORD = re.compile(r"[^\W_]+")
_KEY_IN_TEXT = re.compile(r"\b[^\W_]+(_[^\W_]+)+\b")


def readable(key: object) -> str:
    """For a legend, a heading or a cell: `e15_share` is "E15 share". A user's own capitals are kept."""
    words = in_sentence(key)
    return capitalised(words) if re.split("[ -]", words)[0].islower() else words


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it keeps the other capitals."""
    return text[:1].upper() + text[1:]


def in_sentence(key: object) -> str:
    """As `readable`, without the opening capital. Text that is not made of words is left as it is."""
    text = str(key)
    if not re.fullmatch(r"[\w .'-]+", text) or not text.strip("_ "):
        return text
    words = _WORD.sub(lambda word: _spelt(word[0]), " ".join(text.replace("_", " ").split()))
    return _TWO_WORD_PLACES.sub(lambda place: place[0].title(), words)


def with_readable_keys(text: str) -> str:
    """For a title or a message in which the model has put a key, as in "Growth of kernel_fibre capacity"."""
    return _KEY_IN_TEXT.sub(lambda key: in_sentence(key[0]), text)


def _spelt(word: str) -> str:
    return word.upper() if _CODE.fullmatch(word) else _SPELLINGS.get(word, word)
