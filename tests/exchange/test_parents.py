import pytest

PARENTS = {"top": None, "mid": "top", "u": "mid"}


@pytest.mark.parametrize(
    "text",
    [
        "id,name,parent\n10,top,\n20,mid,10.0\n30,u,20.0",
        "Name,ParentID,ID\ntop,0,1\nmid,1,2\nu,2,3",
        "name,slug,parent\ntop,t,t\nmid,m,t\nu,x,m",
        ",name,parent\n0,top,-1\n1,mid,0\n2,u,1",
        "id,parentId\ntop,\nmid,top\nu,mid",
        "child,parent\ntop,\nmid,top\nu,mid",
        '"","name","parent"\n"1","top",NA\n"2","mid","top"\n"3","u","mid"',
        "| Site | Parent site |\n|---|---|\n| top | |\n| mid | top |\n| Site | Parent site |\n| u | mid |",
        "name,parent\ntop_x000D_,\nmid,top\nu,mid",
    ],
)
def test_ways_to_give_a_parent(imported, text):
    assert imported("t.csv", text).column("parent") == PARENTS


def test_options_name_the_columns(imported):
    text = "name,Box,Fed by\n1,top,\n2,mid,top\n3,u,mid"
    assert imported("t.csv", text, "--name", "box", "--parent", "fed by").column("parent") == PARENTS


def test_a_whole_number_with_a_point_is_the_same_name(imported):
    assert imported("t.csv", "name,parent\n1,\n2,1.0").column("parent") == {"1": None, "2": "1"}


def test_parents_that_fit_both_names_and_ids_get_a_warning(imported):
    network = imported("t.csv", "id,name,parent\n1,2,\n2,1,2\n3,u,1")
    assert network.column("parent") == {"2": None, "1": "2", "u": "1"}
    assert 'as values of "name", though some fit "id" too' in network.warnings


def test_na_may_be_a_name(imported):
    network = imported("t.csv", "name,parent,requests\nWorld,,NA\nNA,World,NA\nUS,NA,4")
    assert network.column("parent") == {"World": None, "NA": "World", "US": "NA"}


REPEATED = "name,parent,requests\ntop,,\neast,top,\nwest,top,\nrack,east,1\nrack,west,2\n"


def test_a_repeated_name_under_different_parents(imported, refusal, save):
    network = imported("t.csv", REPEATED)
    assert {each.name: each.requests for each in network.instance.clients} == {"east/rack": 1, "west/rack": 2}
    assert "repeated name" in network.warnings
    assert imported("t.csv", REPEATED + "u,west/rack,3").column("parent")["u"] == "west/rack"
    assert "could be that of row 5 and row 6" in refusal("t.csv", REPEATED + "u,rack,3")
    demand = save("d.csv", "name,requests\nrack,5")
    assert 'could be any of "east/rack" and "west/rack"' in refusal("t.csv", REPEATED, "--demand", demand)


def test_ids_tell_repeated_parents_apart(imported):
    text = "id,name,parent,parent_id\n1,top,,\n2,DC,top,1\n3,DC,DC,2\n4,u,DC,3"
    assert imported("t.csv", text).column("parent") == {"top": None, "top/DC": "top", "DC/DC": "top/DC", "u": "DC/DC"}


TOPS = "name,parent,capacity,requests,latency\nEU,,50,,3\nUS,,60,,8\nu,EU,,5,1\n"


def test_a_root_is_added_above_several_tops(imported, refusal):
    assert '2 rows have no parent ("EU" and "US")' in refusal("t.csv", TOPS)
    network = imported("t.csv", TOPS, "--root", "world")
    assert network.column("capacity") == {"world": 0, "EU": 50, "US": 60}
    assert network.column("latency")["US"] == 8
    assert 'added "world" above "EU" and "US"' in network.warnings


def test_the_root_may_be_one_of_the_tops_but_no_other_row(imported, refusal):
    assert imported("t.csv", TOPS, "--root", "us").column("parent") == {"EU": "US", "US": None, "u": "EU"}
    assert '"u" has a parent' in refusal("t.csv", TOPS, "--root", "u")


def test_a_root_that_has_no_row(imported, refusal):
    text = "name,parent\nmid,top\nu,mid"
    assert 'add it with --root "top"' in refusal("t.csv", text)
    assert imported("t.csv", text, "--root", "top").column("parent") == PARENTS


def test_parents_from_another_table_are_added_with_the_root(imported, refusal):
    text = "Name,Region,capacity,requests\nAkron,Ohio,9,1\nAlbany,New York,9,1\nDayton,Ohio,9,1"
    assert "--root NAME adds them" in refusal("t.csv", text, "--parent", "Region")
    assert imported("t.csv", text, "--parent", "Region", "--root", "US").column("parent") == {
        "US": None, "Ohio": "US", "New York": "US", "Akron": "Ohio", "Albany": "New York", "Dayton": "Ohio",
    }  # fmt: skip


@pytest.mark.parametrize("kinds", [("router", "switch", "laptop"), ("server", "server", "client"), ("server", "", "")])
def test_an_inventory_s_own_kinds(imported, kinds):
    network = imported("t.csv", "name,parent,kind,capacity,requests\na,,{},9,\nb,a,{},5,\nc,b,{},,3".format(*kinds))
    assert (network.column("capacity"), network.instance.servers) == ({"a": 9, "b": 5}, ())
    assert "kind" in network.warnings
