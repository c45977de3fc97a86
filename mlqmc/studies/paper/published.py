"""Tables 1 and 2 of the paper, as printed, and the experiment that they report.

Source: Christian Irrgeher and Gunther Leobacher, "Fast orthogonal transforms for multi-level
quasi-Monte Carlo integration". Its columns headed "stddev" hold variances, and are named so here.
"""

from dataclasses import dataclass

from mlqmc import Asian, BlackScholes

AUTHORS = "Christian Irrgeher and Gunther Leobacher"
TITLE = "Fast orthogonal transforms for multi-level quasi-Monte Carlo integration"

OPTION = Asian(strike=100, maturity=1.0)
MODEL = BlackScholes(spot=100, rate=0.04, vol=0.3)
LEVELS = 10
RUNS = 1000


@dataclass(frozen=True)
class Published:
    """One method at one sample size: the average and variance of the runs, and one run's time."""

    table: int
    coarsest: int
    samples: int
    points: str
    construction: str
    average: float
    variance: float
    seconds: float


CELLS = (
    Published(1, 0, 2, "random", "forward", 7.717, 0.41, 0.0057),
    Published(1, 0, 2, "sobol", "forward", 7.735, 0.019, 0.0057),
    Published(1, 0, 2, "sobol", "pca", 7.736, 0.016, 0.0088),
    Published(1, 0, 2, "sobol", "regression", 7.739, 0.01, 0.0069),
    Published(1, 0, 4, "random", "forward", 7.738, 0.19, 0.0074),
    Published(1, 0, 4, "sobol", "forward", 7.734, 0.0071, 0.0074),
    Published(1, 0, 4, "sobol", "pca", 7.736, 0.0044, 0.0118),
    Published(1, 0, 4, "sobol", "regression", 7.738, 0.0029, 0.0091),
    Published(1, 0, 8, "random", "forward", 7.748, 0.054, 0.0101),
    Published(1, 0, 8, "sobol", "forward", 7.737, 0.003, 0.01),
    Published(1, 0, 8, "sobol", "pca", 7.737, 0.0014, 0.0165),
    Published(1, 0, 8, "sobol", "regression", 7.736, 0.001, 0.0124),
    Published(1, 0, 16, "random", "forward", 7.746, 0.04, 0.0157),
    Published(1, 0, 16, "sobol", "forward", 7.736, 0.0011, 0.0157),
    Published(1, 0, 16, "sobol", "pca", 7.737, 0.00069, 0.0279),
    Published(1, 0, 16, "sobol", "regression", 7.736, 0.0003, 0.0194),
    Published(1, 0, 32, "random", "forward", 7.728, 0.031, 0.0266),
    Published(1, 0, 32, "sobol", "forward", 7.736, 0.00049, 0.0265),
    Published(1, 0, 32, "sobol", "pca", 7.737, 0.00021, 0.0585),
    Published(1, 0, 32, "sobol", "regression", 7.736, 0.0001, 0.0326),
    Published(1, 0, 64, "random", "forward", 7.739, 0.0081, 0.0486),
    Published(1, 0, 64, "sobol", "forward", 7.736, 0.0002, 0.0484),
    Published(1, 0, 64, "sobol", "pca", 7.737, 6.9e-05, 0.1202),
    Published(1, 0, 64, "sobol", "regression", 7.737, 3.2e-05, 0.0583),
    Published(2, 0, 64, "sobol", "regression", 7.7366, 3.2e-05, 0.0323),
    Published(2, 10, 4096, "sobol", "regression", 7.7362, 0.000101, 0.1511),
)
