"""What a table's columns must hold, and how their names and labels are matched."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

# Zero-width marks, which come along unseen with text pasted from web pages.
INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["text", "integer", "number"]
    required: bool = True  # False: the whole column may be absent.
    may_be_blank: bool = False  # Blank cells give "" for text and None otherwise.
    words: Mapping[str, float] = field(default_factory=dict)  # Words that stand for numbers.
    least_usual: float = 0.0  # Where 6,863 as a decimal would be below this, it is read as thousands.
    is_year: bool = False  # A yearly date stands for its year.
    unit: str = ""  # For messages.
    hints: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # A wrong word's message and mend.


def tidy_text(text: str) -> str:
    return " ".join(
        (text if text.isascii() else unicodedata.normalize("NFC", INVISIBLE.sub("", text))).split()
    )


@lru_cache(maxsize=4096)
def normal_label(text: str) -> str:
    """The lower_snake_case form: 'Corn Wet', 'corn-wet' and ' CORN_WET ' all give 'corn_wet'."""
    folded = unicodedata.normalize("NFKC", tidy_text(text)).casefold()
    return re.sub(r"[\s_\-\u2010-\u2015]+", "_", folded)


def shown(value: object) -> str:
    """A user's text, short and safe to print in a message."""
    text = "".join(letter if letter.isprintable() else "?" for letter in tidy_text(str(value)[:200]))
    return text if len(text) <= 40 else f"{text[:37]}..."
