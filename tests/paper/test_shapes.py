from replica_dsl.research.paper.shapes import DRAWS, shapes, trees


def canonical(instance, name):
    return "(" + "".join(sorted(canonical(instance, child.name) for child in instance.children.get(name, ()))) + ")"


def test_the_shapes_are_as_many_as_there_are_rooted_trees():
    assert [len(list(shapes(size))) for size in range(1, 10)] == [1, 1, 2, 4, 9, 20, 48, 115, 286]


def test_the_trees_have_every_shape():
    found = [canonical(instance, instance.root.name) for instance in trees(7, equal=False)]
    assert len(set(found)) == 1 + 2 + 4 + 9 + 20 + 48
    assert len(found) == DRAWS * len(set(found))
