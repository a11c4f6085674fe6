"""Fits the drawing of a picture into the time limit."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from replica_dsl.picture.overview import MOST_CARDS
from replica_dsl.picture.scene import MOST_PNG_VERTICES, MOST_VERTICES, Scene
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy


class Pace(NamedTuple):
    vertices_a_second: int  # a little under what benchmarks/pictures.py measures
    most_vertices: int = MOST_VERTICES

    def seconds_for(self, instance: Instance) -> float:
        return min(len(instance.vertices), self.most_vertices) / self.vertices_a_second


PACES = {"svg": Pace(6000), "dot": Pace(9000), "html": Pace(4000), "png": Pace(450, MOST_PNG_VERTICES)}
PACES["pdf"] = Pace(150, MOST_CARDS)  # it holds the overview alone
# Every picture sums all the vertices, and each one's demand for each object.
VERTICES_A_SECOND, DEMANDS_A_SECOND = 15_000, 150_000


class Abridged(UserWarning):
    """There was no time to draw all that the format has room for."""


def before_drawing(instance: Instance, format: str, whole: bool, clock: Clock) -> Clock:
    """The clock for solving, which keeps up to half of the time back for the picture."""
    seconds = len(instance.vertices) * (1 / VERTICES_A_SECOND + len(instance.object_types) / DEMANDS_A_SECOND)
    seconds += _pace(format, whole).seconds_for(instance)
    return clock.lasting(max(clock.left - seconds, clock.left / 2))


def abridged(scenes: dict[Policy, Scene], format: str, clock: Clock) -> dict[Policy, Scene]:
    """The scenes, with room for as many vertices as there is time to draw."""
    some = next(iter(scenes.values()))
    instance, pace, seconds = (
        some.solution.instance,
        _pace(format, some.whole),
        clock.left + clock.parameters.step_grace_seconds,
    )
    if pace.seconds_for(instance) <= seconds:
        return scenes
    room = int(seconds * pace.vertices_a_second)
    warnings.warn(f"there was time to draw {room:,} vertices; a longer --time-limit shows more", Abridged, stacklevel=2)
    return {policy: replace(scene, room=room) for policy, scene in scenes.items()}


def _pace(format: str, whole: bool) -> Pace:
    """A page holds the whole tree behind its overview."""
    return PACES[format] if whole or format == "html" else PACES[format]._replace(most_vertices=MOST_CARDS)
