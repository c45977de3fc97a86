"""What a student does during a lecture, and what must then be on the screen."""

import asyncio
import random
import time
from dataclasses import dataclass, field

from visitor import Server, View, Visitor
from websockets.exceptions import WebSocketException

PAGES = ("", "what_if", "compare", "constructions", "regression", "levels", "points")
MIX = {"a value of their own": 50, "the menu": 20, "an experiment": 15, "the lecturer's link": 15}
PAUSE_SECONDS = (3.0, 7.0)
MOST_STEPS = 60

# The lecturer moves to the next link after every few steps of a student.
STEPS_A_LINK = 3
LINKS: tuple[tuple[str, dict[str, str]], ...] = (
    ("", {"vol": "0.25", "construction": "forward"}),
    ("points", {"point_count": "1024"}),
    ("constructions", {"vol": "0.25"}),
    ("regression", {"vol": "0.25"}),
    ("levels", {"vol": "0.25"}),
    ("compare", {"vol": "0.25"}),
    ("what_if", {"vol": "0.25"}),
)
OWN_NUMBERS = {
    "vol": [k / 100 for k in range(10, 61)],
    "strike": range(80, 121),
    "spot": range(80, 121),
    "maturity": [k / 4 for k in range(1, 9)],
    "levels": range(4, 10),
    "coordinate_x": range(1, 65),
    "coordinate_y": range(65, 129),
}
OWN_CHOICES = ("construction", "points")


@dataclass
class Log:
    views: list[View] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    mix_ups: list[str] = field(default_factory=list)

    def add(self, view: View) -> None:
        self.views.append(view)
        self.errors += [f"/{view.page} {view.query}: {error}" for error in view.errors]

    @property
    def cut_short(self) -> list[str]:
        """What the pages said of results that ran out of time or missed their accuracy."""
        said = (text for view in self.views for text in view.warnings)
        return [text for text in said if "ran out" in text or "not reach" in text]

    @property
    def waits(self) -> list[float]:
        return [view.wait for view in self.views]


class Student:
    """The same number gives the same steps, alone or in a class."""

    def __init__(self, server: Server, number: int, log: Log) -> None:
        self._tab, self._log = Visitor(server), log
        self._random, self._pace = random.Random(number), random.Random(f"pace {number}")
        self._settings: dict[str, str] = {}

    async def attend(self, until: float, *, steps: int = MOST_STEPS, pauses: bool = True) -> None:
        try:
            for step in range(steps):
                if pauses:
                    low, high = PAUSE_SECONDS
                    await asyncio.sleep(self._pace.uniform(low if step else 0, high))
                if time.monotonic() > until:
                    break
                self._check(await self._act(step))
        except (OSError, WebSocketException) as error:
            self._log.errors.append(f"no answer: {error!r}")
        finally:
            await self._tab.leave()

    async def _act(self, step: int) -> View:
        tab, choose = self._tab, self._random.choice
        (action,) = self._random.choices(list(MIX), list(MIX.values()))
        if step == 0 or action == "the lecturer's link":
            page, query = LINKS[step // STEPS_A_LINK % len(LINKS)]
            self._settings = dict(query)
            return await tab.open(page, query)
        if action == "the menu":
            return await tab.go_to(choose([page for page in PAGES if page != tab.view.page]))
        if action == "an experiment" and tab.view.experiments:
            self._settings = {}
            return await tab.click(choose(tab.view.experiments))
        key = choose([key for key in (*OWN_NUMBERS, *OWN_CHOICES) if key in tab.view.controls])
        if key in OWN_CHOICES:
            self._settings.pop(key, None)
            return await tab.set(key, choose(tab.view.controls[key].options))
        value = choose(OWN_NUMBERS[key])
        self._settings[key] = f"{value:g}"
        return await tab.set(key, value)

    def _check(self, view: View) -> None:
        """A setting stays as this student last set or saw it."""
        self._log.add(view)
        for key in view.query.keys() & {*OWN_NUMBERS, *OWN_CHOICES}:
            if (shown := view.query[key]) != self._settings.get(key, shown):
                self._log.mix_ups.append(f"/{view.page}: {key}={shown}, not {self._settings[key]}")
            self._settings[key] = shown
