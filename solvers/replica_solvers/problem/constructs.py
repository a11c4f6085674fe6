"""What a method may have to support."""

from replica_solvers.model import Feature

# Each set is written out, so that a new feature is refused until someone adds it here.
LIMITS = frozenset({Feature.QOS, Feature.BANDWIDTH})
SITES = frozenset({Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP, Feature.DISK, Feature.BUDGET})
FRONTS = LIMITS | SITES | {Feature.PINNED, Feature.READ, Feature.OBJECT}
EXTENDED = FRONTS | {Feature.WRITE, Feature.SERVICE}
