"""The settings that describe the model."""

from mlqmc.finance.models import MODELS
from mlqmc.ui.settings.base import Setting, registered
from mlqmc.ui.widgets import Listed, Number, Slider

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
        "spots",
        "100, 100, 100",
        Listed(),
        "Spot prices",
        "Today's price of each asset, with commas between.",
    ),
    Setting("vols", "0.2, 0.3, 0.4", Listed(), "Volatilities", "One for each asset: 0.3 is 30%."),
    Setting(
        "correlation",
        "0.4",
        Listed(),
        "Correlation",
        "One number for every pair of assets, or a matrix with semicolons between its rows.",
    ),
    Setting(
        "weights",
        "",
        Listed(empty="Equal"),
        "Weights",
        "How much of each asset the basket holds. Negative weights make a spread.",
    ),
    Setting(
        "v0",
        0.04,
        Slider(0.0, 1.0, 0.005, "%.3f"),
        "Variance today ($v_0$)",
        "The square of today's volatility: 0.04 is 20%.",
    ),
    Setting(
        "theta",
        0.04,
        Slider(0.0, 1.0, 0.005, "%.3f"),
        "Long-run variance (θ)",
        "The level to which the variance reverts.",
    ),
    Setting(
        "kappa",
        1.5,
        Slider(0.0, 20.0, 0.05),
        "Speed of reversion (κ)",
        "The variance forgets its past in about 1/κ years.",
    ),
    Setting(
        "xi",
        0.3,
        Slider(0.0, 2.0, 0.01),
        "Volatility of variance (ξ)",
        "At 0 the variance is not random. Above √(2κθ) it can reach zero.",
    ),
    Setting(
        "rho",
        -0.7,
        Slider(-1.0, 1.0, 0.01),
        "Correlation with the price (ρ)",
        "Below 0, the variance tends to rise when the price falls.",
    ),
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
