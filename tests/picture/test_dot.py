import subprocess

import pytest

from replica_dsl.picture.dot import dot
from replica_dsl.picture.lettering import Labels
from tests.picture.networks import AWKWARD_NAMES, VIDEO, named, program, scene_of, texts

pytestmark = pytest.mark.slow


def through_graphviz(scene, *options):
    command = [program("dot"), "-Tsvg", *options]
    return texts(subprocess.run(command, input=dot(scene).encode(), capture_output=True, check=True).stdout)


@pytest.mark.parametrize("options", [(), ("-Kneato", "-n2")])
def test_graphviz_draws_the_placement(options):
    words = through_graphviz(scene_of(VIDEO, "upwards"), *options)
    assert {"Optimal under upwards: cost 450, with 3 replicas.", "replica 45/70", "80 → origin", "80/90"} <= set(words)


def test_graphviz_draws_the_conflict():
    assert "✕ capacity 70" in through_graphviz(scene_of(VIDEO, "closest"))


def test_names_stay_text():
    scene = scene_of(named(AWKWARD_NAMES))
    assert set(map(Labels(()), AWKWARD_NAMES)) <= set(through_graphviz(scene))
    assert AWKWARD_NAMES[-1] in dot(scene)
