"""The models, by the names that the command line and the app use."""

from mlqmc.finance.models.base import Model
from mlqmc.finance.models.black_scholes import BlackScholes

MODELS: dict[str, type[Model]] = {
    "black-scholes": BlackScholes,
}
