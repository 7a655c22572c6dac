"""A student's attempt at the control: a starting formula, and the moves that the student made after it."""

from dataclasses import dataclass
from typing import Final, Literal

from fracviz.formula.parser import parse
from fracviz.problems.strokes import Stroke, checked_strokes
from fracviz.runtime.checks import whole_number

STRETCHES = 4
MAX_IMPROVEMENTS = 100
IMPROVE: Final = "improve"


@dataclass(frozen=True)
class BrushMove:
    """A brush stroke that adds its value to the control during one of `STRETCHES` equal time intervals."""

    stretch: int  # The number of the time interval, counted from 1. The value 0 means all intervals.
    stroke: Stroke

    def __post_init__(self) -> None:
        object.__setattr__(self, "stretch", whole_number("a stroke's stretch", self.stretch, 0, STRETCHES))


Move = BrushMove | Literal["improve"]


@dataclass(frozen=True)
class Attempt:
    """A formula and a sequence of moves. The control is clipped to the bounds first and after each move."""

    formula: str = ""
    moves: tuple[Move, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "formula", self.formula.strip())
        if self.formula:
            parse(self.formula, "z")
        checked_strokes([move.stroke for move in self.moves if isinstance(move, BrushMove)])
        if self.improvements > MAX_IMPROVEMENTS:
            raise ValueError(f"an attempt may be improved {MAX_IMPROVEMENTS} times, and no more")

    @property
    def improvements(self) -> int:
        """The number of moves that are gradient steps."""
        return self.moves.count(IMPROVE)

    @property
    def before(self) -> "Attempt":
        """The same attempt without its last move."""
        return Attempt(self.formula, self.moves[:-1])

    def then(self, move: Move) -> "Attempt":
        """Return the attempt with one more move at the end."""
        return Attempt(self.formula, (*self.moves, move))
