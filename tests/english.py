"""Find English in what should be Spanish."""

import re

# Common in Caudal's English, and no words of Spanish.
_WORDS = """
the and of is are was were not for from with that this its has have than by to on at in up it or
day days hour hours month months price prices forecast mean median data run fit model book cost
today tomorrow stale fresh failed skipped warning expected new last first only after before
"""
_ENGLISH = re.compile(
    rf"(?<![\w./+=-])(?:{'|'.join(_WORDS.split())})(?![\w/+=-]|\.\w)", re.IGNORECASE
)


def english_in(text):
    """The lines that hold an English word, outside code between backticks."""
    return [line for line in re.sub("`.*?`", "", text).splitlines() if _ENGLISH.search(line)]
