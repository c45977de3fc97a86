"""`mlqmc price`. Its flags are the fields of the registered options and models."""

import dataclasses
import json
from collections.abc import Mapping

import click
import numpy as np

from mlqmc.checks import InputError
from mlqmc.cli.progress_bar import progress_bar
from mlqmc.finance.fields import Field, build, fields_of
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.price import quote
from mlqmc.finance.registry import FIELDS

NOT_CONVERGED = 1


def _flag(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def _field_flags(registry: Mapping[str, type]) -> list[click.Option]:
    users: dict[str, list[str]] = {}
    for name, cls in registry.items():
        for field in fields_of(cls):
            users.setdefault(field, []).append(name)
    return [
        click.Option(
            [_flag(name)], help=_help(FIELDS[name], [] if len(of) == len(registry) else of)
        )
        for name, of in users.items()
    ]


def _help(field: Field, only_for: list[str]) -> str:
    default = f"By default {field.default}." if isinstance(field.default, str | float) else ""
    users = f"For {', '.join(only_for)}." if only_for else ""
    return " ".join(filter(None, [field.help, field.spelling, default, users]))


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
        name: FIELDS[name].from_text(text) for name, text in fields.items() if text is not None
    }
    known = {*fields_of(OPTIONS[option]), *fields_of(MODELS[model])}
    if unused := [_flag(name) for name in values if name not in known]:
        raise InputError(f"--option {option} with --model {model} takes no {', '.join(unused)}")
    contract, market = build(OPTIONS[option], values), build(MODELS[model], values)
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
