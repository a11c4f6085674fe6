import pytest

import replica_dsl as rpl


@pytest.mark.parametrize("statement", ["object {} share=0.5", "server {} capacity=1 cost=1"])
def test_long_names_that_differ_in_the_middle_are_two(statement):
    first, second = (statement.format(f"{'a' * 100}{middle}{'z' * 100}") for middle in "12")
    instance = rpl.loads(f"{first}\n{second}\nnode r slots=1 requests=1")
    assert len(instance.objects + instance.servers) == 2
    with pytest.raises(rpl.InputError, match="is given twice"):
        rpl.loads(f"{first}\n{first}\nnode r slots=1")
