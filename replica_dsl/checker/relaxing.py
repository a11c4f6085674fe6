"""Any proof but one on vector labels may be about an easier network, whose bounds hold for the file."""

from dataclasses import replace
from typing import Any

from replica_dsl.checker.rounds import Rejected, field
from replica_solvers.model import UNLIMITED, Instance, Vertex


def relaxed_as_in(proof: Any, instance: Instance) -> Instance:
    """With "scenario", that one alone is served. With "late", no request has a `qos`."""
    if not isinstance(proof, dict):
        raise Rejected("the proof is not an object")
    if proof.get("scenario") is not None:
        if (name := field(proof, "scenario", str)) not in instance.scenario_named:
            raise Rejected(f'the proof is for "{name}", and no scenario is named so')
        instance = instance.in_scenario(name)
    if "late" in proof and field(proof, "late", bool):
        if not instance.allows_late:
            raise Rejected("the proof lets requests be late, and the file does not")
        instance = replace(instance, vertices=instance.columns.changed(_without_qos))
    return instance


def _without_qos(vertex: Vertex) -> Vertex:
    overrides = vertex.overrides and {name: {**keys, "qos": UNLIMITED} for name, keys in vertex.overrides.items()}
    return replace(vertex, qos=UNLIMITED, overrides=overrides)
