"""Orthogonal maps of R^d. E f(UX) = E f(X) for each, but quasi-Monte Carlo can tell them apart."""

from mlqmc import checks
from mlqmc.transforms.base import Construction
from mlqmc.transforms.bridge import BRIDGE
from mlqmc.transforms.forward import FORWARD
from mlqmc.transforms.pca import PCA
from mlqmc.transforms.regression import REGRESSION
from mlqmc.transforms.regression_pca import REGRESSION_PCA

CONSTRUCTIONS: dict[str, Construction] = {
    "forward": FORWARD,
    "bridge": BRIDGE,
    "pca": PCA,
    "regression": REGRESSION,
    "regression-pca": REGRESSION_PCA,
}


def construction_named(name: object) -> Construction:
    return CONSTRUCTIONS[checks.choice("construction", name, CONSTRUCTIONS)]
