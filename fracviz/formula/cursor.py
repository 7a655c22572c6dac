"""Move through the tokens of a formula, and report errors with their position."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from fracviz.formula.tokens import FormulaError, Token

MAX_NESTING = 24
CLOSERS: dict[str | float, str] = {"(": ")", "[": "]", "{": "}"}
DECIMAL_COMMA = "a comma is ambiguous here; write decimals with a point, as in 0.5"


class Cursor:
    """The current position in the list of tokens of `text`."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self._tokens = text, tokens
        self._index = self._depth = 0

    def at(self, offset: int) -> Token:
        """Return the token at this offset, where 0 is the next token and −1 is the last one taken.

        Outside the list of tokens, return the end mark.
        """
        return self._tokens[max(-1, min(self._index + offset, len(self._tokens) - 1))]

    @property
    def next(self) -> str | float:
        """The symbol of the next token."""
        return self.at(0).symbol

    def take(self) -> Token:
        """Return the next token and move past it."""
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
        """Return whether the next token opens a list with commas, such as [x, y]."""
        depth = 0
        for token in self._tokens[self._index :] if self.next in CLOSERS else ():
            depth += (token.symbol in CLOSERS) - (token.symbol in CLOSERS.values())
            if not depth or (depth == 1 and token.symbol == ","):
                break
        return depth == 1

    def may_be_decimal(self, comma: Token) -> bool:
        """Return whether the comma is between two integers and has no space after it."""
        place = self._tokens.index(comma)
        before, after = self._tokens[place - 1], self._tokens[place + 1]
        adjacent = after.position == comma.end
        return adjacent and before.typed.isdigit() and after.typed.isdigit()

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Count one more level of nesting, and refuse a formula that is nested too deeply."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            self.fail(f"a formula may be nested at most {MAX_NESTING} levels deep")
        yield
        self._depth -= 1

    def unexpected(self) -> NoReturn:
        """Raise a `FormulaError` that says that the next token is not expected."""
        token = self.at(0)
        if token.symbol == ",":
            reason = "a formula must give a single value; commas belong in functions such as max(x, y)"
            self.fail(DECIMAL_COMMA if self.may_be_decimal(token) else reason)
        if token.symbol == "":
            self.fail("the formula ends where a value should follow")
        self.fail(f"{token.typed} is not expected here")

    def fail(self, reason: str, token: Token | None = None) -> NoReturn:
        """Raise a `FormulaError` at the given token or, by default, at the next token."""
        raise FormulaError(reason, self.text, (token or self.at(0)).position)
