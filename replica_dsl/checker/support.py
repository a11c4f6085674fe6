"""The features that the checker knows. It refuses a network with any other, rather than pass over it."""

from replica_solvers.model import Feature

# A placement is held to each of these.
IN_PLACEMENTS = {Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.READ, Feature.WRITE}
IN_PLACEMENTS |= {Feature.OBJECT, Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP, Feature.DISK}
IN_PLACEMENTS |= {Feature.BUDGET, Feature.POWER, Feature.MESH}

# `design.py` holds it to these too.
IN_DESIGNS = IN_PLACEMENTS | {Feature.SCENARIO, Feature.SURVIVE, Feature.LATE, Feature.TRANSIT}

# A proof takes each of these into account, or can leave it out because it never makes a placement cheaper.
IN_PROOFS = {Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.READ, Feature.WRITE}
IN_PROOFS |= {Feature.OBJECT, Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP, Feature.DISK}
IN_PROOFS |= {Feature.SURVIVE, Feature.TRANSIT, Feature.BUDGET, Feature.POWER}

# A proof on vector labels is for one object. It leaves out write cost, and service time above the least.
IN_VECTOR_PROOFS = IN_PROOFS - {Feature.OBJECT} | {Feature.SCENARIO, Feature.LATE}

# A proof by branches is for one object on a mesh. It leaves out transit, and of failures all but spare capacity.
IN_BRANCH_PROOFS = IN_PROOFS - {Feature.OBJECT, Feature.WRITE} | {Feature.MESH}
