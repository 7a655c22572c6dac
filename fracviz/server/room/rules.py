"""The limits of a room, and the error for a request that the room does not accept."""

import time
import unicodedata
from collections import Counter
from collections.abc import Callable

MAX_STUDENTS = 500
MAX_NAME_LENGTH = 24
MAX_ATTEMPT_LENGTH = 30_000  # This is the number of characters in the attempt's link.
MAX_ATTEMPTS = 20
MAX_REQUESTS_PER_MINUTE = 120

# Older votes, attempts and students belong to an earlier lecture. They appear only in the CSV files.
LECTURE_HOURS = 12

_JOINERS = "\u200c\u200d"  # Persian, Indian scripts and some emoji need these invisible characters.
_MAX_ACCENTS = 4


class Refusal(ValueError):
    """The room does not accept a request. The message is for the student, and the status is for HTTP."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status


def lecture_start() -> float:
    """Return the earliest time that counts as part of the current lecture."""
    return time.time() - 3600 * LECTURE_HOURS


def checked_name(text: str) -> str:
    """Return a student's name without extra spaces, or refuse it."""
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if len(name) > MAX_NAME_LENGTH:
        raise Refusal(f"A name may have at most {MAX_NAME_LENGTH} characters, and yours has {len(name)}.")
    categories = [unicodedata.category(character) for character in name if character not in _JOINERS]
    if {"Cc", "Cf", "Cs"} & set(categories):
        raise Refusal("A name must not contain control characters or invisible characters.")
    kinds = "".join(category[0] for category in categories)
    if "M" * (_MAX_ACCENTS + 1) in kinds:  # A tower of accents would cover the other names.
        raise Refusal(f"A letter in a name may have at most {_MAX_ACCENTS} accents.")
    if not kinds.strip("ZM"):
        raise Refusal("Please type a name.")
    return name


class RequestCounter:
    """Counts each student's requests to this process during the current minute."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._start = clock, clock()
        self._counts: Counter[str] = Counter()

    def count(self, student: str) -> None:
        """Count one request, and refuse it if the student has made too many."""
        if self._clock() - self._start >= 60:
            self._start, self._counts = self._clock(), Counter()
        self._counts[student] += 1
        if self._counts[student] > MAX_REQUESTS_PER_MINUTE:
            raise Refusal(
                f"Your browser may send at most {MAX_REQUESTS_PER_MINUTE} requests in a minute. "
                "Please wait a minute, and then try again.",
                429,
            )
