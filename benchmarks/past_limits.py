"""Goes past each limit by each door, and prints as JSON what was said and what it cost.

tests/test_limits.py and load.py run this under a memory cap.
"""

import io
import json
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import Any

from harness import peak_megabytes
from streamlit.testing.v1 import AppTest

import mlqmc
from mlqmc import cli, limits, studies
from mlqmc.app_files import APP_ROOT

MODEL = mlqmc.BlackScholes(spot=100, rate=0.04, vol=0.3)
ASIAN = mlqmc.Asian(strike=100, maturity=1)
STEPS, ASSETS = limits.MAX_DIM + 1, limits.MAX_ASSETS + 1
SAMPLES, REPLICATES = limits.MAX_SAMPLES + 1, limits.MAX_REPLICATES + 1
PRICE = "price --option asian --strike 100 --maturity 1 --rate 0.04"


def library(call: Callable[..., object], *args: object, **kwargs: object) -> str:
    try:
        call(*args, **kwargs)
    except mlqmc.InputError as error:
        return str(error)
    return ""


def command(line: str, *paths: str) -> str:
    said = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with redirect_stdout(said), redirect_stderr(said), suppress(SystemExit):
        cli.main([*line.split(), *paths])
    said.seek(0)
    return said.read()


def batch(fixings: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        header = "option,spot,strike,rate,vol,maturity,fixings"
        path.write_text(f"{header}\nasian,100,100,0.04,0.3,1,{fixings}\n")
        return command("batch", str(path))


def link(page: str, **query: object) -> str:
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=60)
    app.switch_page(f"pages/{page}.py")
    app.query_params.update({key: str(value) for key, value in query.items()})
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return " ".join(alert.value for alert in (*app.error, *app.warning))


def basket(assets: int, comma: str) -> dict[str, Any]:
    return {"model": "basket", "spots": comma.join("9" * assets), "vols": comma.join("1" * assets)}


def basket_command(assets: int, more: str = "") -> str:
    flags = " ".join(f"--{name} {value}" for name, value in basket(assets, ",").items())
    return command(f"{PRICE} {flags} --correlation 0.1 {more}")


estimate = partial(library, mlqmc.estimate, ASIAN, MODEL)
many_assets = partial(mlqmc.Basket, rate=0, correlation=0.1)
TEN_ASSETS = many_assets(spots=[100] * 10, vols=[0.3] * 10)
LONG_ASIAN = mlqmc.Asian(strike=100, maturity=1, fixings=10_000)
ONE_LONG_PATH = {"option": "ratchet", "fixings": 4097, "levels": 0, "samples": 1, "replicates": 2}
SPOTS = range(1, limits.MAX_SWEEP_POINTS + 1)

CASES: dict[str, Callable[[], str]] = {
    "library: steps": lambda: estimate(levels=limits.MAX_LEVELS, samples=1),
    "library: fixings": lambda: library(mlqmc.Asian, strike=100, maturity=1, fixings=STEPS),
    "library: dates": lambda: library(mlqmc.Asian, strike=100, maturity=1, fixings=range(10**12)),
    "library: dimension": lambda: library(mlqmc.price, LONG_ASIAN, TEN_ASSETS),
    "library: Greeks": lambda: library(mlqmc.greeks, LONG_ASIAN, TEN_ASSETS),
    "library: integral": lambda: library(mlqmc.integrate, sum, STEPS),
    "library: LT": lambda: estimate(levels=13, samples=1, construction="lt"),
    "library: samples": lambda: estimate(levels=0, samples=SAMPLES),
    "library: coarse samples": lambda: estimate(levels=10, samples=limits.MAX_SAMPLES // 2),
    "library: replicates": lambda: estimate(levels=2, samples=1, replicates=REPLICATES),
    "library: work": lambda: estimate(levels=12, samples=2**19, replicates=1000),
    "library: assets": lambda: library(many_assets, spots=[100] * ASSETS, vols=[0.3] * ASSETS),
    "library: sweep": lambda: library(studies.sweep, ASIAN, MODEL, spot=range(1, 10**12)),
    "library: map": lambda: library(studies.sweep, ASIAN, MODEL, spot=SPOTS, strike=SPOTS),
    "command: fixings": lambda: command(f"{PRICE} --spot 100 --vol 0.3 --fixings {STEPS}"),
    "command: dimension": lambda: basket_command(10, "--fixings 10000"),
    "command: assets": lambda: basket_command(ASSETS),
    "command: replicates": lambda: command(f"paper --runs {REPLICATES}"),
    "command: batch": lambda: batch(STEPS),
    "link: steps": lambda: link("price", levels=12, refinement=8),
    "link: fixings": lambda: link("price", fixings=STEPS),
    "link: dimension": lambda: link("price", **basket(10, " "), fixings=10_000),
    "link: LT": lambda: link("price", **ONE_LONG_PATH, construction="lt"),
    "link: samples": lambda: link("price", samples=SAMPLES),
    "link: replicates": lambda: link("price", replicates=REPLICATES),
    "link: assets": lambda: link("price", **basket(ASSETS, " ")),
    "link: sweep": lambda: link("what_if", option="european", sweep_points=10_000),
    "link: work": lambda: link("price", samples=2**20),
    "link: work to compare": lambda: link("compare", samples=2**20),
    "link: work on levels": lambda: link("levels", view="rates", samples_per_level=2**24),
}


def measured(case: Callable[[], str]) -> dict[str, object]:
    started, before = time.perf_counter(), peak_megabytes()
    said = case()
    seconds = time.perf_counter() - started
    return {"said": said, "seconds": seconds, "megabytes": peak_megabytes() - before}


if __name__ == "__main__":
    os.environ.pop("MLQMC_MAX_WORK", None)
    # A link's bad value gives way to the default, whose page a running server has in its cache.
    link("price")
    link("price", **ONE_LONG_PATH)
    link("what_if", option="european")
    print(json.dumps({name: measured(case) for name, case in CASES.items()}))
