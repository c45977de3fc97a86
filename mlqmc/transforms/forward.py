"""The forward construction: U is the identity, and normal j moves step j."""

from mlqmc.transforms.base import Construction, identity

FORWARD = Construction(
    label="Forward",
    summary="Each normal moves one step, in order of time.",
    build=lambda target: identity,
)
