import pytest

PARENTS = {"hub": None, "north": "hub", "quay": "north", "pier": "north", "south": "hub", "yard": "south"}
OPTIONS = "--capacity", "99"


@pytest.mark.parametrize(
    ("text", "options", "is_guess"),
    [
        ("Core,Area,Town,requests\nhub,north,quay,1\nhub,north,pier,2\nhub,south,yard,3", [], True),
        (
            "id,Core,Area,Town,Owner,requests\n1,hub,north,quay,A,1\n2,Hub,north,pier,A,2\n3,hub,south,yard,B,3",
            [],
            True,
        ),
        ("Area;Town;requests\nnorth;quay;1\n;pier;2\nnorth Total;;3\nsouth;yard;3", ["--root", "hub"], True),
        ("Level 1,Level 2,Level 3,requests\nhub,,,\n,north,,\n,,quay,1\n,,pier,2\n,south,,\n,,yard,3", [], False),
        ("name,L2,L1,requests\nquay,north,hub,1\npier,north,hub,2\nyard,south,hub,3", [], False),
        (
            'Town,requests,"Area, old",Core\nquay,1,north,hub\npier,2,north,hub\nyard,3,south,hub',
            ["--column", 'levels=Core, "Area, old", Town'],
            False,
        ),
        ("path,requests\n/hub/north/quay,1\n/hub/north/pier,2\n/hub/south/yard,3\n/hub/Total,6\n/hub/,", [], False),
        ("name,path,requests\nquay,hub.north,1\npier,hub.north.pier,2\nyard,hub.south,3", [], False),
        ("Where,requests\nhub > north > quay,1\nhub>north>pier,2\nhub > south > yard,3", [], True),
        ("requests,At\n1,hub|north|quay\n2,hub|north|pier\n3,hub|south|yard", ["--column", "path=At"], False),
    ],
)
def test_a_tree_without_parents(imported, text, options, is_guess):
    network = imported("t.csv", text, *OPTIONS, *options)
    assert network.column("parent") == PARENTS
    assert {name: amount for name, amount in network.column("requests").items() if amount} == {
        "quay": 1,
        "pier": 2,
        "yard": 3,
    }
    assert ("settles it" in network.warnings) == is_guess


def test_an_inner_node_takes_the_keys_of_its_own_row_or_serves_nothing(imported):
    network = imported("t.csv", "path,capacity,requests\nhub/north/rack,,1\nhub/south/rack,,2\nhub,50,")
    assert network.column("capacity") == {"hub": 50, "north": 0, "south": 0}
    assert network.column("requests")["south/rack"] == 2
    assert 'capacity: 0 for "north" and "south"' in network.warnings


def test_a_last_level_that_divides_nothing_is_a_level_still(imported):
    network = imported("t.csv", "Core,Area,Town,Notes\nhub,north,quay,new\nhub,south,yard,old", *OPTIONS)
    assert network.column("parent").keys() == PARENTS.keys() - {"pier"}


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("path,requests\na/b,1\na/B,2", [], 'row 2 and row 3 are both "a/B"'),
        ("A,B\nx,y", ["--column", "levels=A,C"], '"A,C"'),
        ("name,city,requests\na,Ayr,1\nb,Ayr,2", [], "found no header row"),
        ("Exchange,Peer,km\na,b,1\nb,c,1\nb,d,1", [], "found no header row"),
    ],
)
def test_what_is_no_such_tree(refusal, text, options, cause):
    assert cause in refusal("t.csv", text, *options)
