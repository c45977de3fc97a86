"""The Regression page's own settings."""

from mlqmc.ui.settings.base import Setting
from mlqmc.ui.settings.widgets import Choice, Stops

# A fine and a coarse vector for each of at most two inner functions.
MOST_VECTORS = 4

SETTINGS = (
    Setting(
        "integrand",
        "payoff",
        Choice(lambda values: {"payoff": "The payoff", "correction": "The level's correction"}),
        "Function to draw ($f$)",
        "The correction is the payoff on this level's grid minus that on the next coarser one. "
        "It is what the multilevel method samples on every level but the coarsest.",
    ),
    Setting(
        "vector",
        1,
        Stops(range(1, MOST_VECTORS + 1)),
        "Vector in hand ($k$)",
        "The algorithm takes the regression vectors in turn: the fine ones, then the coarse.",
    ),
)
