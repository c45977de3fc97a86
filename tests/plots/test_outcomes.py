import numpy as np
import pytest

import mlqmc
from cases import MARKET
from mlqmc import plots, studies
from mlqmc.captions import what_if


@pytest.mark.parametrize(
    "payoff", ["last(S) - 100", "-last(S)", "max(last(S) - 110, 0) - max(90 - last(S), 0)"]
)
def test_a_loss_is_not_shown_as_paying_nothing(payoff):
    sample = studies.payoff_sample(mlqmc.Formula(payoff, 1, 4), MARKET)
    signs = dict(zip(("Pays", "Pays nothing", "Loses"), (1, 0, -1), strict=True))
    shares = {name: np.mean(np.sign(sample.payoffs) == sign) for name, sign in signs.items()}
    bars = {bar.name: bar for bar in plots.payoff_distribution(sample).data}
    assert {name: sum(bar.y) for name, bar in bars.items()} == pytest.approx(shares)
    assert max(bars["Loses"].x) < 0 < min(bars["Pays"].x)
    said = f"{shares['Loses']:.1%} end in a loss, {shares['Pays nothing']:.1%} pay nothing"
    assert said in what_if.payoffs(sample)
    drawn = [signs[line.name] for line in plots.sample_paths(sample).data]
    assert drawn == np.sign(sample.payoffs[: len(drawn)]).tolist()
    assert f"{drawn.count(-1)} in a loss" in what_if.paths(sample)


def test_the_history_of_a_price_that_the_reference_took_over_can_be_drawn():
    quote = mlqmc.price(mlqmc.Lookback(maturity=1, fixings=52), MARKET, tol=1e-7)
    assert quote.method == "reference"
    assert plots.history(quote).data[0].customdata[-1] == "the reference price"
