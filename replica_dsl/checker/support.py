"""The features that the checker knows. It refuses a network with any other, rather than pass over it."""

from replica_solvers.model import Feature, Instance, refuse_unless_supported

SUPPORTED = {
    Feature.QOS,
    Feature.BANDWIDTH,
    Feature.PINNED,
    Feature.SERVICE,
    Feature.READ,
    Feature.WRITE,
    Feature.OBJECT,
    Feature.SERVER,
    Feature.SLOTS,
    Feature.INSTALLED,
    Feature.SETUP,
    Feature.DISK,
    Feature.BUDGET,
}


def require_support(instance: Instance) -> None:
    refuse_unless_supported(instance, "the checker", SUPPORTED)
