"""Uniform points, straight from a point set."""

from mlqmc.points import POINT_SETS
from mlqmc.points.base import Request, Stream


def draw(name, randomize, dim, samples, replicates=range(1), seed=0):
    return POINT_SETS[name].draw(Request(dim, samples, randomize, Stream(seed, 0), replicates))
