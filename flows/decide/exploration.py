"""One space searched: whole if it is small, and otherwise on the screen first."""

from collections.abc import Callable, Sequence
from typing import Any

from shorelink.core.search.contenders import assess_contenders, errors
from shorelink.core.search.descent import Descent
from shorelink.core.search.lattice import Point, Score
from shorelink.flows.decide.judging import Level, Standard
from shorelink.flows.decide.screen import Screen
from shorelink.flows.decide.search import Outcome
from shorelink.flows.decide.space import Space

_SCREENED_FOR_EACH = 20
"""Runs on the screen that each design of the budget allows."""


class Exploration:
    """`scores` are those of the designs assessed in full, and `descent` is the screen's search if there was one.

    A space of up to `whole` points is tried whole. `screen` is called only if the space is larger. The screen
    leaves out moves that lost in an `earlier` search on the same axes.
    """

    def __init__(
        self,
        standard: Standard,
        space: Space,
        screen: Callable[[], Screen],
        budget: int,
        whole: int,
        earlier: Descent | None = None,
    ) -> None:
        self.space, self._budget, search = space, budget, standard.search
        self.full = Level(standard, space, search.assess)
        self.screened = Level(standard, space, lambda designs: search.screen(designs, screen()))
        self.descent: Descent | None = None
        self.scores: dict[Point, Score] = {}
        if space.lattice.size <= whole:
            self.ending = "exhaustive"
            self.assess(space.lattice.points())
        else:
            self.descent = Descent(
                space.lattice, self.screened, _SCREENED_FOR_EACH * budget, earlier.losses if earlier else None
            )
            self.descent.search()
            settled = assess_contenders(self.descent, self.assess, budget).settled
            self.ending = "converged" if settled and not self.descent.cut_short else "budget"

    def assess(self, points: Sequence[Point]) -> list[Score]:
        self.scores.update(zip(points, scores := self.full(points), strict=True))
        for point in points if self.descent else ():
            self.screened.learn(point, self.full.outcomes[point])
        return scores

    @property
    def room(self) -> int:
        """What is left of the budget."""
        return max(self._budget - len(self.scores), 0)

    @property
    def best(self) -> Point:
        return max(self.scores, key=lambda point: self.scores[point].rank)

    @property
    def winner(self) -> Outcome:
        return self.full.outcomes[self.best]

    @property
    def broadest(self) -> tuple[dict[Point, Score], dict[Point, Outcome]]:
        """The scores and outcomes of the level that saw most designs."""
        return (
            (self.descent.scores, self.screened.outcomes)
            if self.descent
            else (self.scores, self.full.outcomes)
        )

    def screen_error(self) -> dict[str, Any] | None:
        """The screen's largest error on a contender, and the range of its errors, which is what can misorder them."""
        if not self.descent or not (found := errors(self.descent.scores, self.scores).values()):
            return None
        spread, scale = max(found) - min(found), self.scores[self.best].scale
        return {
            "largest": max(map(abs, found)),
            "spread": spread,
            "spread_share": spread / scale if scale else None,
        }
