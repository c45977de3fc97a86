"""The options, by the names that the command line and the app use."""

from mlqmc.finance.options.asian import Asian
from mlqmc.finance.options.average_strike import AverageStrike
from mlqmc.finance.options.barrier import Barrier
from mlqmc.finance.options.base import Option
from mlqmc.finance.options.digital import Digital
from mlqmc.finance.options.digital_asian import DigitalAsian
from mlqmc.finance.options.european import European
from mlqmc.finance.options.fixed_lookback import FixedLookback
from mlqmc.finance.options.formula import Formula
from mlqmc.finance.options.lookback import Lookback
from mlqmc.finance.options.ratchet import Ratchet

OPTIONS: dict[str, type[Option]] = {
    "asian": Asian,
    "average-strike": AverageStrike,
    "european": European,
    "digital": Digital,
    "digital-asian": DigitalAsian,
    "barrier": Barrier,
    "lookback": Lookback,
    "fixed-lookback": FixedLookback,
    "ratchet": Ratchet,
    "formula": Formula,
}
