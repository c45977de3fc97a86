"""The tour as a page of the manual: `python -m mlqmc.ui.tour.lesson > docs/lesson.md`."""

import sys
import textwrap
from collections.abc import Callable
from functools import cache

from mlqmc.ui.tour.steps import STEPS

INTRODUCTION = """\
# A lesson in 45 minutes

This is for students who know Monte Carlo. Afterwards they can say why rotating the normals helps,
why levels help, when each fails, and where the error bar comes from.

Start the app with `mlqmc app`, and press **Take the tour**. Each step sets up an example, asks for
a prediction, and then shows the answer. A step's address below opens it directly. The steps are in
`mlqmc/ui/tour/steps.py`, and `python -m mlqmc.ui.tour.lesson` writes this page from them.

An Asian call pays the amount by which a stock's average price exceeds the strike. A path of 256
steps takes 256 normals X, so the price E f(X) is an integral in 256 dimensions. If U is orthogonal,
UX is standard normal too, so E f(UX) is the same price. Level l has 2^l steps, and the fine price
is the coarsest price plus a correction E[f_l − f_(l−1)] for each level.
"""
CLOSE = "[The method](method.md) has the mathematics."


def lesson() -> str:
    compute: Callable[..., object] = cache(lambda study, *args, **kwargs: study(*args, **kwargs))
    questions, answers = [], []
    for number, step in enumerate(STEPS, start=1):
        address = f"`/{step.page * (step.page != 'price')}?tour={number}`"
        right, explanation = step.solve(compute)
        asked = f"{step.setting} *{step.question}* ({' / '.join(step.choices)})"
        questions.append(_item(number, f"**{step.title}**, at {address}. {asked}"))
        answers.append(_item(number, f"**{step.choices[right]}.** {explanation}"))
    parts = INTRODUCTION, "## Questions\n", *questions, "\n## Answers\n", *answers, f"\n{CLOSE}\n"
    return "\n".join(parts)


def _item(number: int, text: str) -> str:
    head = f"{number}. "
    return textwrap.fill(text, 100, initial_indent=head, subsequent_indent=" " * len(head))


if __name__ == "__main__":
    sys.stdout.buffer.write(lesson().encode())
