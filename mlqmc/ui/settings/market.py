"""The settings that describe the model."""

from mlqmc.finance.models import MODELS
from mlqmc.ui.settings.base import Setting, registered
from mlqmc.ui.widgets import Number, Slider

MARKET = (
    Setting("model", "black-scholes", registered(MODELS), "Model", "How the price moves."),
    Setting(
        "vol",
        0.3,
        Slider(0.0, 1.5, 0.01),
        "Volatility (σ)",
        "The standard deviation of a year's log return: 0.3 is 30%.",
    ),
    Setting("spot", 100.0, Number(0.01, 1e6, 1.0), "Spot price ($S_0$)", "Today's price."),
    Setting(
        "rate",
        0.04,
        Number(-0.5, 0.5, 0.005, "%.4f"),
        "Interest rate ($r$)",
        "Continuously compounded: 0.04 is 4% a year.",
    ),
    Setting(
        "dividend",
        0.0,
        Number(-0.5, 0.5, 0.005, "%.4f"),
        "Dividend yield ($q$)",
        "Continuously compounded: 0.02 is 2% a year.",
    ),
)
