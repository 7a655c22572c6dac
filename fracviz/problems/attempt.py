"""A student's own control: a formula, and the moves that were made from there."""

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
    """A stroke that adds its value to the control, in one of `STRETCHES` equal stretches of time."""

    stretch: int  # Counted from 1, with 0 for all of them.
    stroke: Stroke

    def __post_init__(self) -> None:
        object.__setattr__(self, "stretch", whole_number("a stroke's stretch", self.stretch, 0, STRETCHES))


Move = BrushMove | Literal["improve"]


@dataclass(frozen=True)
class Attempt:
    """The control is clipped to the bounds at the start, and after each move."""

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
        """How many moves are gradient steps."""
        return self.moves.count(IMPROVE)

    @property
    def before(self) -> "Attempt":
        """Without its last move."""
        return Attempt(self.formula, self.moves[:-1])

    def then(self, move: Move) -> "Attempt":
        """With one more move."""
        return Attempt(self.formula, (*self.moves, move))
