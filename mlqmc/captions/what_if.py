"""Sentences on a valuation, a sweep, a difference and a sample of payoffs."""

import math
from collections.abc import Iterable

import numpy as np

from mlqmc.captions.numbers import times_as
from mlqmc.engine.result import (
    Estimate,
    cause_of,
    ran_out_of_time,
    standard_error,
    student_factor,
    with_error,
)
from mlqmc.studies.what_if.outcomes import PayoffSample
from mlqmc.studies.what_if.quantities import QUANTITIES
from mlqmc.studies.what_if.sweeps import Sweep
from mlqmc.studies.what_if.valuations import Change, Difference, Valuation


def digits(found: Estimate | Change) -> str:
    """A value with its error. One that is all but exact gets no more decimals than fit a phone."""
    value, error = found.value, found.error
    if error < 5e-8 and not error < abs(value) < 1e-4:
        return f"{round(value, 7) + 0.0:.7f} ± 1e-07"
    return with_error(value, error)


def short_valuations(valuations: Iterable[Valuation]) -> str:
    """What missed its accuracy and why, or nothing."""
    estimates = [item for valuation in valuations for item in valuation.estimates.items()]
    short = {name: estimate.message for name, estimate in estimates if not estimate.converged}
    if not short:
        return ""
    causes = " and ".join(dict.fromkeys(map(_cause, short.values())))
    return (
        f"The accuracy was not reached for {', '.join(short)}, because {causes}. "
        "The errors shown are those that were reached."
    )


def methods(valuation: Valuation) -> str:
    """Where the numbers came from."""
    exact = [name for name, found in valuation.estimates.items() if found.method == "reference"]
    if len(exact) == len(valuation.estimates):
        return "From reference prices"
    return f"Sampled, but {', '.join(exact)} from reference prices" if exact else "Sampled"


def asset_deltas(valuation: Valuation) -> str:
    own = [digits(found) for name, found in valuation.estimates.items() if name not in QUANTITIES]
    return f"**Delta by each asset's spot:** {'; '.join(own)}." if own else ""


def short_sweep(sweep: Sweep) -> str:
    if sweep.converged:
        return ""
    missed = int(np.sum(sweep.errors > sweep.target))
    return (
        f"{missed:,} of {sweep.errors.size:,} points did not reach ± {sweep.target:g}, because "
        f"{_cause(sweep.message)}. The errors shown are those that were reached."
    )


def curve(sweep: Sweep) -> str:
    (axis,), values, errors = sweep.axes, sweep.values, sweep.errors
    if _is_flat(sweep):
        return f"{_subject(sweep)} does not move by more than its error here. {_reached(sweep)}"
    # An end that is known exactly would otherwise get a dozen digits.
    shown = np.maximum(errors, errors.max() / 100)
    first, last = (with_error(values[k], shown[k]).partition(" ±")[0] for k in (0, -1))
    text = f"{_subject(sweep)} goes from {first} at {axis.values[0]:g} to {last} at "
    text += f"{axis.values[-1]:g}"
    joint = ", with"
    for word, sign in (("peak", 1), ("trough", -1)):
        k = int(np.argmax(sign * values))
        if all(sign * (values[k] - values[end]) > errors[k] + errors[end] for end in (0, -1)):
            text, joint = f"{text}{joint} a {word} near {axis.values[k]:.4g}", " and"
    thin = errors.max() < np.ptp(values) / 200
    return f"{text}. {_reached(sweep)}{' The band is thinner than the line.' * bool(thin)}"


def surface(sweep: Sweep) -> str:
    if _is_flat(sweep):
        return f"{_subject(sweep)} does not move by more than its error here. {_reached(sweep)}"
    swings = [np.ptp(sweep.values, axis=k).mean() for k in range(2)]
    most, least = (sweep.axes[k].label.lower() for k in np.argsort(swings)[::-1])
    if min(swings) <= 2 * sweep.errors.mean():
        text = f"The {most} matters here, and the {least} no more than the error."
    elif max(swings) < 1.1 * min(swings):
        text = f"Over these ranges the {most} and the {least} matter about equally."
    else:
        factor = times_as(max(swings) / min(swings), "as much", "")
        text = f"Over these ranges the {most} matters {factor} as the {least}."
    return f"{text} {_reached(sweep)}"


def price_change(difference: Difference) -> str:
    change = difference.changes["price"]
    if abs(change.value) <= change.error:
        return f"The price changes by {digits(change)}, which cannot be told from no change."
    way = "rises" if change.value > 0 else "falls"
    text = f"The price {way} by **{digits(Change(abs(change.value), change.error))}**."
    sides = difference.before, difference.after
    apart = math.hypot(*(side.estimates["price"].error for side in sides))
    if apart > 1.5 * change.error > 0:
        text += (
            " Both sides share their random numbers, so the difference has "
            f"{times_as(apart / change.error, 'less', 'more')} error than from two separate runs."
        )
    return text


def paths(sample: PayoffSample) -> str:
    shown, steps = len(sample.prices), len(sample.times) - 1
    paying = int(np.sum(sample.payoffs[:shown] > 0))
    text = f"Of these {shown} paths, {paying} end{'s' * (paying == 1)} in a payment."
    if losing := int(np.sum(sample.payoffs[:shown] < 0)):
        text = f"{text[:-1]}, and {losing} in a loss."
    if sample.exact:
        return text
    return (
        f"{text} They take {steps:,} steps, which leaves a bias that the price and the Greeks are "
        "free of."
    )


def payoffs(sample: PayoffSample) -> str:
    paid, count = sample.payoffs, len(sample.payoffs)
    if np.ptp(paid) <= 1e-12 * np.abs(paid).max():
        return f"All {count:,} paths pay {f'{paid[0]:.6g}' if paid[0] else 'nothing'}."
    mean = with_error(float(paid.mean()), student_factor(count) * standard_error(paid))
    losses = f"{np.mean(paid < 0):.1%} end in a loss, " * bool(paid.min() < 0)
    return (
        f"Of {count:,} paths, {losses}{np.mean(paid == 0):.1%} pay nothing, and the best pays "
        f"{paid.max():.4g}. Their mean, {mean}, is plain Monte Carlo's estimate of the price."
    )


def _cause(message: str) -> str:
    return "the time ran out" if ran_out_of_time(message) else cause_of(message)


def _subject(sweep: Sweep) -> str:
    return "The price" if sweep.quantity == "price" else QUANTITIES[sweep.quantity].label


def _is_flat(sweep: Sweep) -> bool:
    return bool(np.max(sweep.values - sweep.errors) <= np.min(sweep.values + sweep.errors))


def _reached(sweep: Sweep) -> str:
    size = " by ".join(str(len(axis.values)) for axis in sweep.axes)
    how = (
        "reference prices, as sampling would be slow" if sweep.method == "reference" else "sampling"
    )
    return f"The largest error of the {size} points is {sweep.errors.max():.2g}, by {how}."
