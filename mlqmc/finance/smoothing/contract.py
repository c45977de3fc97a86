"""A contract with its rule: which levels lead to its price, and how their bias falls."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from mlqmc import checks, limits
from mlqmc.engine.hierarchy import BiasModel, LevelHierarchy
from mlqmc.engine.levels import Level
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Model
from mlqmc.finance.models.heston_log_mean import ACCURACY
from mlqmc.finance.options.base import Option
from mlqmc.finance.smoothing import rule_for
from mlqmc.finance.smoothing.base import NO_BIAS, Bias
from mlqmc.finance.smoothing.final_price import Controlled
from mlqmc.finance.smoothing.levels import SmoothedIntegrand, smoothed_level
from mlqmc.finance.smoothing.plain import Plain
from mlqmc.finance.smoothing.ties import left_to_rounding

# Coarser grids than this save nothing, as the work on each sample outweighs that on its steps.
FEWEST_STEPS = 4
# A bias is first measured on grids of this many steps, or more where the model needs them.
STEPS_TO_MEASURE, MOST_STEPS_TO_MEASURE = 16, 256
# A bias of unknown order is taken to fall like h^(1/3): more slowly than the h^(1/2) of a maximum
# on a grid, which is the slowest that is common. Corrections that fall more slowly still are
# believed, down to the second order here.
ASSUMED_ORDER, SLOWEST_ORDER = 1 / 3, 1 / 16
STEPS_TO_FIT = 32
ROUNDING = 1e-13


class SmoothedContract:
    def __init__(self, option: Option, model: Model) -> None:
        self.option, self.model = option, model
        # With fixed dates, refine by 4: each level has a set-up cost.
        self.grids = grids = Discretisation(option, model, finite_refinement=4)
        self.payoff, self.factors = grids.payoff.interpolated(), model.factors
        self._check_dim(grids.contract_level)
        self._plain = first = self._unprepared(grids.contract_level)
        self.rule = rule_for(first)
        self._first = first = self.rule.prepare(first)
        self.factors = first.grid.factors
        self.may_jump = model.largest_vol > 0 and self.rule.may_jump(first)
        self.may_kink = model.largest_vol > 0 and self.rule.may_kink(first)
        monitoring = self.rule.bias(first) if self.payoff.continuous(option.maturity) else NO_BIAS
        self.bias = monitoring + (NO_BIAS if grids.scheme == "exact" else Bias(model.scheme_order))
        # On grids with more steps than this, the bias keeps to its order.
        self.settling_steps = max(
            option.maturity * model.steps_per_year, self.rule.settling_steps(first)
        )
        # One statistic has one direction, which regression finds at no cost.
        self._learns = type(self.rule) is Plain and any(
            (self.payoff.h[1:], self.payoff.h[0].assets)
        )
        if type(model).unit_put is not Model.unit_put and model.largest_vol > 0:
            self.rule = Controlled(self.rule, lambda: self.integrand(self._pilot_level))

    def integrand(self, level: int) -> PathIntegrand[Any]:
        """What the rule smooths on this level."""
        if level == self.grids.contract_level:
            return self._first
        return self.rule.prepare(self._unprepared(level))

    def level(self, index: int, coarsest: bool, control: bool = True) -> Level:
        f = self.integrand(index)
        fine = SmoothedIntegrand.of(self.rule, f, self.rule.plan(f, control))
        if coarsest:
            return smoothed_level(index, fine, None, self._learns)
        coarsen = self.rule.coarsening(f, self.grids.refinement)
        plan = fine.plan.coarsened(coarsen)
        coarse = SmoothedIntegrand.of(self.rule, self.integrand(index - 1), plan)
        return smoothed_level(index, fine, (coarse, coarsen), self._learns)

    def hierarchy(self) -> LevelHierarchy:
        grids, own = self.grids, self.grids.contract_level
        # A bias is measured on two levels beyond the option's own dates.
        self._check_dim(needed := own if self.bias == NO_BIAS else own + 2)
        last = _lowest(lambda level: self.dim(level + 1) > limits.MAX_DIM, limits.MAX_LEVELS)

        def with_steps(steps: float, highest: int) -> int:
            return _lowest(lambda level: grids.steps(level) >= steps, highest)

        m, order, settling = grids.refinement, self.bias.order, self.settling_steps
        first, asymptotic, bias = with_steps(FEWEST_STEPS, last - 2), 0, None
        if self.bias == NO_BIAS:
            first, last = with_steps(2 * FEWEST_STEPS, own), own
        elif order is not None and self.bias.exact_order:
            # Extrapolation magnifies any level on which the bias has not yet settled to its order.
            first = max(own, with_steps(max(FEWEST_STEPS, settling), last - 2))
            bias = BiasModel(m**order, extrapolate=True)
        else:
            steps = max(STEPS_TO_MEASURE, 2 * settling) * (2 if order is None else 1)
            asymptotic = max(needed, with_steps(min(steps, MOST_STEPS_TO_MEASURE), last))
            order, slowest = (ASSUMED_ORDER, SLOWEST_ORDER) if order is None else (order, order / 2)
            bias = BiasModel(m**order, slowest=m**slowest)
            # On so few dates, a coarser grid saves less than it takes to set up.
            first = max(first, own) if grids.steps(own) <= STEPS_TO_MEASURE else first
        return LevelHierarchy(
            lambda index: self.level(index, coarsest=index == first),
            first,
            last,
            bias,
            asymptotic,
            rounding=self.relative_rounding * self.size,
            guard_rare_events=self.may_jump,
            largest_jump=self.size * self.may_jump,
            size=self.size,
        )

    def dim(self, level: int) -> int:
        return self.grids.steps(level) * self.factors

    @property
    def size(self) -> float:
        """That of the amounts which the price is a difference of."""
        return self.model.discount(self.option.maturity) * self.option.size(self.model)

    @cached_property
    def relative_rounding(self) -> float:
        usual = ROUNDING if self.grids.scheme == "exact" else ACCURACY
        return usual + left_to_rounding(self._plain, self.option.size(self.model))

    @property
    def _pilot_level(self) -> int:
        """The first that has the option's dates, and enough steps to be like the limit."""
        steps = min(max(self.settling_steps, FEWEST_STEPS), STEPS_TO_FIT)
        level = _lowest(lambda level: self.grids.steps(level) >= steps, limits.MAX_LEVELS)
        return max(level, self.grids.contract_level)

    def _check_dim(self, level: int) -> None:
        if self.dim(level) > limits.MAX_DIM:
            raise checks.InputError(
                f"this contract needs {self.dim(level):,} normals for one path, and the limit is "
                f"{limits.MAX_DIM:,}: lower the fixings or the assets"
            )

    def _unprepared(self, level: int) -> PathIntegrand[Any]:
        return PathIntegrand(self.payoff, self.grids.paths(level), self.option.maturity)


def _lowest(suits: Callable[[int], bool], highest: int) -> int:
    return next((level for level in range(highest) if suits(level)), highest)
