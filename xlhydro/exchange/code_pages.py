"""Reading text whose file does not say how it is encoded."""

import re

from xlhydro.sheets.messages import NOWHERE, Log

# A Latin i is left out, because it is often typed for the Ukrainian one.
_BESIDE_LATIN = re.compile(rb"(?i)[a-hj-z](?=[\x80-\xff])|[\x80-\xff](?=[a-hj-z])")
_BESIDE_ITS_LIKE = re.compile(rb"[\x80-\xff](?=[\x80-\xff])")


def likely_encoding(content: bytes, log: Log) -> str:
    """Cyrillic letters come in whole words, and Western accents stand among Latin letters."""
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        is_western = len(_BESIDE_LATIN.findall(content)) > len(_BESIDE_ITS_LIKE.findall(content))
        log.add("info", "read_as_western" if is_western else "read_as_cyrillic", NOWHERE)
        return "cp1252" if is_western else "cp1251"
    return encoding


def decode(content: bytes, log: Log) -> str:
    """The text of a file in UTF-8, UTF-16, Windows-1251 or Windows-1252."""
    return content.decode(likely_encoding(content, log), errors="replace")
