"""`mlqmc price`. Its flags are the fields of the registered options and models."""

import dataclasses
import json
from collections.abc import Mapping

import click
import numpy as np

from mlqmc.checks import InputError
from mlqmc.cli.progress_bar import progress_bar
from mlqmc.finance import terms
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.pricing import quote

NOT_CONVERGED = 1

FIELD_HELP = {
    "strike": "The strike price.",
    "maturity": "Years until it pays.",
    "kind": "call (the default) or put.",
    "fixings": "A count of even dates, times in years as 0,0.5,1, or continuous (the default).",
    "average": "arithmetic (the default) or geometric.",
    "past": "Prices already fixed, as 92,97,104.",
    "barrier": "The barrier's level.",
    "style": "up-out, down-out, up-in or down-in.",
    "spot": "Today's price.",
    "rate": "The interest rate, continuously compounded: 0.04 is 4%.",
    "vol": "The volatility: 0.3 is 30%.",
    "spots": "Today's prices, as 100,90,110.",
    "vols": "The volatilities, as 0.3,0.2,0.25.",
    "correlation": "One number for every pair, or a matrix as '1,0.5;0.5,1'.",
    "weights": "The amounts held, equal by default. Negative ones make a spread.",
    "v0": "Today's variance: 0.04 is a volatility of 20%.",
    "kappa": "The rate at which the variance reverts.",
    "theta": "The long-run variance.",
    "xi": "The volatility of the variance.",
    "rho": "The correlation of the price and the variance.",
    "dividend": "The dividend yield, 0 by default.",
}


def _flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def _field_flags(registry: Mapping[str, type]) -> list[click.Option]:
    users: dict[str, list[str]] = {}
    for name, cls in registry.items():
        for field in terms.fields_of(cls):
            users.setdefault(field, []).append(name)
    return [
        click.Option(
            [_flag(field)],
            help=FIELD_HELP.get(field, "")
            + (f" For {', '.join(names)}." if len(names) < len(registry) else ""),
        )
        for field, names in users.items()
    ]


@click.command(
    params=[
        click.Option(["--option"], type=click.Choice(list(OPTIONS)), default="asian"),
        *_field_flags(OPTIONS),
        click.Option(["--model"], type=click.Choice(list(MODELS)), default="black-scholes"),
        *_field_flags(MODELS),
    ],
    context_settings={"show_default": True},
)
@click.option("--tol", default=1e-3, help="The largest error, at 99% confidence.")
@click.option("--seed", default=0, help="The same seed gives the same numbers.")
@click.option("--max-seconds", default=60.0, help="Then it prints its best estimate, and exits 1.")
@click.option("--workers", type=int, help="Threads.  [default: all cores]")
@click.option("--json", "as_json", is_flag=True, help="Print every field of the estimate.")
def price(
    option: str,
    model: str,
    tol: float,
    seed: int,
    max_seconds: float,
    workers: int | None,
    as_json: bool,
    **fields: str | None,
) -> int:
    """Price one option to a tolerance."""
    values = {
        name: terms.from_text(name, text) for name, text in fields.items() if text is not None
    }
    known = terms.fields_of(OPTIONS[option]) | terms.fields_of(MODELS[model])
    if unused := [_flag(name) for name in values if name not in known]:
        raise InputError(f"--option {option} with --model {model} takes no {', '.join(unused)}")
    contract, market = terms.build(OPTIONS[option], values), terms.build(MODELS[model], values)
    with progress_bar("Pricing"):
        result = quote(
            contract, market, tol=tol, seed=seed, max_seconds=max_seconds, workers=workers
        )
    click.echo(
        json.dumps(dataclasses.asdict(result), default=np.ndarray.tolist) if as_json else result
    )
    if not result.converged:
        click.echo(f"mlqmc: {result.message}", err=True)
    return 0 if result.converged else NOT_CONVERGED
