"""The options, by the names that the command line and the app use."""

from mlqmc.finance.options.asian import Asian
from mlqmc.finance.options.average_strike import AverageStrike
from mlqmc.finance.options.base import Option

OPTIONS: dict[str, type[Option]] = {
    "asian": Asian,
    "average-strike": AverageStrike,
}
