import random
from fractions import Fraction

import pytest

from replica_dsl import loads
from replica_dsl.exchange.supplements.catalogue import shares_of
from tests.cli.command_line import rpl
from tests.exchange.test_limits import damaged

SITES = "name,parent,capacity,disk,requests\norigin,,100,,\nlyon,origin,40,5,30\n"


@pytest.fixture
def titles(imported, save):
    def titles(text, *options, sites=SITES):
        network = imported("sites.csv", sites, "--catalogue", save("titles.csv", text), *options)
        return {kind.name: (kind.share * 100, kind.space) for kind in network.instance.objects}, network

    return titles


@pytest.mark.parametrize(
    "text",
    [
        "name,views,size\nUp,750,4\n1917,250,2",
        'Rank,Title,Year,Views (30 days),File size\n1,Up,2009,"7,500,000",4\n2,1917,2019,"2,500,000",2',
        "Top titles\n\nFilm;Popularity;Space\nUp;0,3;4\n1917;0,1;2\nTotal;0,4;6",
        ",id,title,share,size_gb\n0,17,Up,75%,4.0\n1,18,1917,25%,2.0",
        "Video title,Plays,SizeGB\nUp,1.5M,4\n1917,500K,2",
        "Programme,Audience,Duration,Size\nUp,3,96,4\n1917,1,119,2",
        "title,hits,size\nUp,50,4\n1917,25,2\nUp,25,4",
    ],
)
def test_catalogues_as_people_keep_them(titles, text):
    objects, network = titles(text)
    assert objects == {"Up": (75, 4), "1917": (25, 2)}
    assert {kind.size for kind in network.instance.objects} == {1}
    assert not any(vertex.overrides for vertex in network.instance.vertices)


def test_options_choose_the_columns(titles):
    text = "en,fr,2023,2024,minutes,size\nUp,Là-haut,1,3,96,4\nJaws,Les Dents,1,1,124,5"
    objects, _ = titles(text, "--title", "fr", "--popularity", "2024", "--space", "minutes")
    assert objects == {"Là-haut": (75, 96), "Les Dents": (25, 124)}


def test_sizes_and_disks_come_to_one_unit(titles):
    objects, network = titles("name,views,size\nUp,1,1.5 GB\nJaws,1,700 MB", sites=SITES.replace("disk", "Disk (TB)"))
    assert objects == {"Up": (50, 1500), "Jaws": (50, 700)}
    assert network.column("disk")["lyon"] == 5_000_000


def test_titles_that_look_like_something_else(titles):
    objects, _ = titles("title,views,size\nlyon,1,4\nTotal Recall,1,4\nDune,1,3\nDune,1,9")
    assert objects == {"lyon": (25, 4), "Total Recall": (25, 4), "Dune": (25, 3), "Dune.2": (25, 9)}


def test_what_is_guessed_gets_a_warning(titles):
    objects, network = titles("title,audience\nUp,3\nJaws,1")
    assert objects == {"Up": (75, 1), "Jaws": (25, 1)}
    assert '"audience" as popularity' in network.warnings
    assert "gives no size" in network.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title,views 2023,views 2024\nUp,1,2", "choose one with --popularity"),
        ("title,rank,size\nUp,1,2", "name one with --popularity"),
        ("title,views,size\nUp,0,2", "nothing to share out"),
        ("title,views,size\nUp,5,2\nJaws,-1,2", "row 3: a popularity cannot be negative"),
        ("title,views,size\nUp,5,2\nJaws,many,2", 'row 3: views: "many" is not a number'),
        ("title,views,size\nUp,5,2\nJaws,1,", 'row 3: the column "size" is empty'),
        ("Up,5,2\nJaws,1,2", "found no header row"),
    ],
)
def test_bad_catalogues(refusal, save, text, cause):
    message = refusal("sites.csv", SITES, "--catalogue", save("titles.csv", text))
    assert "titles.csv: error: " in message
    assert cause in message


@pytest.mark.parametrize("seed", range(20))
def test_shares_sum_to_1_and_keep_their_proportions(seed):
    rng = random.Random(seed)
    amounts = [Fraction(rng.randrange(10 ** rng.randint(0, seed + 1))) for _ in range(50)] + [Fraction(1)]
    shares = shares_of(amounts)
    assert sum(shares) == 1
    for share, amount in zip(shares, amounts, strict=True):
        assert (bool(share), (share * 10**9).denominator) == (bool(amount), 1)
        assert share == pytest.approx(amount / sum(amounts), rel=1e-3, abs=1e-9)


def test_a_catalogue_replaces_the_objects_of_a_network(imported, save):
    network = "policy multiple server s capacity=9 cost=2 {} node a slots=2 requests=5"
    catalogue = save("titles.csv", "name,views,size\nUp,3,4\nJaws,1,2")
    result = imported("n.rpl", network.format("object old"), "--catalogue", catalogue)
    assert result.instance == loads(network.format("object Up share=0.75 space=4 object Jaws share=0.25 space=2"))
    assert 'replaced the network\'s own objects: "old"' in result.warnings


def test_a_catalogue_alone_gives_its_statements(save):
    run = rpl("import", "--catalogue", save("titles.csv", "name,views,size\nUp,3,4\nLife of Pi,1,2"))
    assert run.stdout.endswith('object Up share=0.75 space=4\nobject "Life of Pi" share=0.25 space=2\n')
    assert len(loads(run.stdout + "node a capacity=1").objects) == 2
    assert "Missing argument 'FILE'" in rpl("import").stderr


@pytest.mark.parametrize("option", ["--catalogue", "--servers"])
def test_a_damaged_table_gives_a_network_or_a_message(save, option):
    rng, text = random.Random(option), "name,views,size (GB),capacity,cost\nUp,30,4.5,1,2\nJaws,1K,700 MB,3,4\n"
    for _ in range(40):
        run = rpl("import", save("sites.csv", SITES), option, save("side.csv", damaged(text, rng)))
        assert ".csv: error: " in run.stderr if run.exit_code == 2 else loads(run.stdout).vertices, run.stderr
