"""What to call a method in a legend, a table or a sentence."""

from mlqmc.points import POINT_SETS
from mlqmc.transforms import CONSTRUCTIONS


def method_label(construction: str, points: str) -> str:
    # Independent normals are the same after any rotation, so the construction is not named.
    if points == "random":
        return "Monte Carlo"
    return f"{POINT_SETS[points].label} + {CONSTRUCTIONS[construction].label}"


def scheme_label(scheme: str) -> str:
    return "Andersen's QE" if scheme == "qe" else scheme.capitalize()
