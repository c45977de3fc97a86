"""The lesson, step by step. The tour in the app and docs/lesson.md are both made from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from mlqmc.ui.selection import Selection
from mlqmc.ui.sharing import links
from mlqmc.ui.tour import answers
from mlqmc.ui.tour.answers import Answer, Example


@dataclass(frozen=True)
class Step:
    """A page opens on the settings `before`. The reader's choice adds those `after`."""

    title: str
    page: str
    before: str
    setting: str
    question: str
    choices: tuple[str, ...]
    after: str
    answer: Callable[[Example, Example], Answer]

    def query(self, *, answered: bool) -> dict[str, str]:
        return dict(parse_qsl(f"{self.before}&{self.after * answered}"))

    def solve(self, compute: Callable[..., Any]) -> Answer:
        before, after = (
            Example(Selection(links.parse(self.query(answered=answered)).values), compute)
            for answered in (False, True)
        )
        return self.answer(before, after)


STEPS = (
    Step(
        "Two errors",
        "price",
        "view=overview",
        "This price is a mean over sampled paths of 256 steps, and it sits above the true price.",
        "With 16 times the samples, where will it be?",
        ("On the true price", "Still above it"),
        "samples=256",
        answers.two_errors,
    ),
    Step(
        "The error bar",
        "price",
        "view=error_bars&points=random",
        "With N random points, the error is their standard deviation s over √N. Quasi-Monte Carlo "
        "(QMC) takes evenly spread points instead, such as Sobol's.",
        "What will s / √N be for those?",
        ("Too small", "Still right", "Too large"),
        "points=sobol",
        answers.error_bars,
    ),
    Step(
        "Even points",
        "points",
        "view=fill",
        "A point has one coordinate for each step of a path. Drag the slider: in coordinates 1 and "
        "2, Sobol points fill every box.",
        "How will coordinates 13 and 24 look?",
        ("Just as even", "A little worse", "Worse than random"),
        "coordinate_x=13&coordinate_y=24",
        answers.far_coordinates,
    ),
    Step(
        "Rotations",
        "constructions",
        "view=build&side_by_side=forward+pca+regression",
        "Rotating the normals keeps the price, but changes what the first few do. Forward is no "
        "rotation. Press Play.",
        "Whose first normal explains most of the payoff?",
        ("Forward", "PCA", "Regression"),
        "view=dimension",
        answers.payoff_not_path,
    ),
    Step(
        "Why a rotation helps",
        "regression",
        "view=turn",
        "Drag the angle until the points' first axis meets the arrow, and watch both errors.",
        "On 64 steps in place of 2, what will that turn gain?",
        ("Less", "The same", "More"),
        "turn_steps=64",
        answers.turning,
    ),
    Step(
        "Two vectors",
        "regression",
        "view=clouds",
        "After the rotation, one coordinate decides the payoff. But a level samples a correction: "
        "a fine path's payoff minus a coarse path's.",
        "How many coordinates does that need?",
        ("One", "Two", "Many"),
        "integrand=correction",
        answers.two_vectors,
    ),
    Step(
        "Corrections",
        "levels",
        "view=coupling",
        "The fine price is a coarse price plus a correction for each level. A correction's two "
        "paths share their normals.",
        "On 256 steps, how much less does it vary than the payoff?",
        ("About 2 times", "About 100 times", "Over 1,000 times"),
        "view=rates",
        answers.corrections,
    ),
    Step(
        "Why levels help",
        "levels",
        "view=rates",
        "One budget can go to the finest grid alone, or be split: many coarse paths and a few fine "
        "ones, as in the paper's doubling.",
        "Which has the smaller error?",
        ("The split", "No difference", "The finest grid alone"),
        "view=budget&compare_replicates=64",
        answers.levels_pay,
    ),
    Step(
        "When levels fail",
        "levels",
        "view=coupling&option=barrier&style=up-out&barrier=130",
        "This call dies if the price ever touches 130. Look at the peaks that the coarse path "
        "skips.",
        "Which has the smaller error now?",
        ("The paper's split", "No difference", "The finest grid alone"),
        "view=budget&compare_replicates=64",
        answers.levels_fail,
    ),
    Step(
        "When the error bar fails",
        "levels",
        "view=coupling&option=digital-asian",
        "This option pays 1 or nothing, so nearly all of its corrections are 0.",
        "Can a small sample of them be trusted?",
        ("Yes", "No"),
        "view=trust",
        answers.rare_corrections,
    ),
    Step(
        "When the rotation fails",
        "compare",
        "view=ranking&compare_replicates=64",
        "Here is the Asian call's ranking. A ratchet is an average too, but counts the price only "
        "on the dates when it rose.",
        "Which construction will win on it?",
        ("Forward", "Bridge", "PCA", "Regression"),
        "option=ratchet",
        answers.rotation_fails,
    ),
    Step(
        "Both together",
        "compare",
        "view=ranking&compare_single_level=true&compare_replicates=64",
        "Back to the Asian call, for now on one level. Say to yourself why a rotation helps, why "
        "levels help, and when each fails.",
        "What comes first once levels are allowed?",
        ("Levels, best allocated", "Something else"),
        "compare_single_level=false",
        answers.summary,
    ),
)


def with_step(query: Mapping[str, str]) -> dict[str, str]:
    """A link's query, over the settings of the step that it names."""
    place = links.parse({key: query[key] for key in ("tour", "tour_answer") if key in query}).values
    if not (number := min(place["tour"], len(STEPS))):
        return dict(query)
    return STEPS[number - 1].query(answered=place["tour_answer"]) | dict(query)
