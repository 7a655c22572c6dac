"""A place among a formula's tokens, and the mistakes that are pointed at from there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from fracviz.formula.tokens import FormulaError, Token

MAX_NESTING = 24
CLOSERS: dict[str | float, str] = {"(": ")", "[": "]", "{": "}"}
DECIMAL_COMMA = "a comma is ambiguous here; write decimals with a point, as in 0.5"


class Cursor:
    """Moves through the tokens of `text`."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self._tokens = text, tokens
        self._index = self._depth = 0

    def at(self, offset: int) -> Token:
        """The next token for 0, and the last one taken for −1. Beyond the ends, the end mark."""
        return self._tokens[max(-1, min(self._index + offset, len(self._tokens) - 1))]

    @property
    def next(self) -> str | float:
        """The next symbol."""
        return self.at(0).symbol

    def take(self) -> Token:
        """Move on by one token, and return it."""
        self._index += 1
        return self.at(-1)

    def next_is_adjacent(self) -> bool:
        r"""Return whether the next token follows the last one with no space between them.

        The space in \pi t does not count, because LaTeX needs it to end the command.
        """
        last = self.at(-1)
        gap = self.text[last.end : self.at(0).position]
        return not gap or (last.typed == r"\pi" and gap.isspace())

    def list_follows(self) -> bool:
        """Whether a bracket opens here that holds a comma of its own."""
        depth = 0
        for token in self._tokens[self._index :] if self.next in CLOSERS else ():
            depth += (token.symbol in CLOSERS) - (token.symbol in CLOSERS.values())
            if not depth or (depth == 1 and token.symbol == ","):
                break
        return depth == 1

    def may_be_decimal(self, comma: Token) -> bool:
        """Whether it stands between two whole numbers, with no space after it."""
        place = self._tokens.index(comma)
        before, after = self._tokens[place - 1], self._tokens[place + 1]
        glued = after.position == comma.end
        return glued and before.typed.isdigit() and after.typed.isdigit()

    @contextmanager
    def nested(self) -> Iterator[None]:
        """One level deeper."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            self.fail(f"a formula may be nested at most {MAX_NESTING} deep")
        yield
        self._depth -= 1

    def unexpected(self) -> NoReturn:
        """Refuse the next token."""
        token = self.at(0)
        if token.symbol == ",":
            listed = "a formula has one value, and commas belong in functions such as max(x, y)"
            self.fail(DECIMAL_COMMA if self.may_be_decimal(token) else listed)
        if token.symbol == "":
            self.fail("the formula ends where a value should follow")
        self.fail(f"{token.typed} is not expected here")

    def fail(self, reason: str, token: Token | None = None) -> NoReturn:
        """Point at this token, or at the next."""
        raise FormulaError(reason, self.text, (token or self.at(0)).position)
