"""One spelling for each name, whatever its case, accents and punctuation."""

import re
import unicodedata


def plain(name: str) -> str:
    """`Lion’s-Tail®` as `lions tail`."""
    letters = "".join(
        c
        for c in unicodedata.normalize("NFKD", re.sub("[®™'’`\N{ACUTE ACCENT}]", "", name))
        if not unicodedata.combining(c)
    )
    return " ".join(re.sub(r"[\W_]+", " ", letters.casefold()).split())


def squeezed(name: str) -> str:
    """`Lion’s-Tail®` as `lionstail`."""
    return plain(name).replace(" ", "")
