"""Price lists, catalogues and demand: which column is taken for what, and what is said of it."""

import json

import pandas as pd
import pytest

import replica_dsl
from tests.cli.command_line import rpl
from tests.exchange.hostile import workbook


@pytest.fixture
def listed(save):
    def listed(option, content, *options, exit_code=0):
        """The statements, and the warnings or the error."""
        run = rpl("import", option, save("list.dat", content), *options)
        assert run.exit_code == exit_code, run.stderr
        alerts = [line for line in run.stderr.splitlines() if "warning: " in line or "error: " in line.lower()]
        return [line for line in run.stdout.splitlines() if not line.startswith("#")], "\n".join(alerts)

    return listed


@pytest.mark.parametrize(
    "text",
    [
        "name,capacity,cost,disk\nbox,80,12,9",
        "Server type;Capacity (Gbps);Cost (EUR/month);Disk (TB);Colour;Notes;ID\nbox;80;12;9;red;new in 2031;7",
        "Our price list\n\nmodel,capacity,cost,disk,vendor\nbox,80,€12/mo,9 TB,Acme",
        "model,capacity_gbps,cost,disk,billing\nbox,80,$12 per year,9,yearly",
    ],
)
def test_exact_headings_are_taken_silently(listed, text):
    assert listed("--servers", text) == (["server box capacity=80 cost=12 disk=9"], "")


def test_each_guess_names_the_option_that_settles_it(listed):
    text = "Box,Max. bandwidth,Monthly price,NVMe storage\nbox,80,12,9"
    statements, warnings = listed("--servers", text)
    assert statements == ["server box capacity=80 cost=12 disk=9"]
    asked = {"name": "Box", "capacity": "Max. bandwidth", "cost": "Monthly price", "disk": "NVMe storage"}
    assert all(f'--column servers.{key}="{heading}"' in warnings for key, heading in asked.items())
    options = [f"--column=servers.{key}={heading}" for key, heading in asked.items()]
    assert listed("--servers", text, *options) == (statements, "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,capacity,cost,disk\na,1,2,n/a\nb,1,2,5", 'disk: unlimited for "a"'),
        ("name,capacity,cost,disk\na,1,2,\nb,1,2,", 'disk: unlimited for "a" and "b"'),
        ("name,capacity,cost,Charged\na,1,2,per month\nb,1,2,one-off", '"Charged" is not used, but says "per month"'),
        ("name,capacity,cost,Notes\na,1,2,per month\nb,1,2,per year", '"Notes" is not used'),
        ("name,capacity,cost,Paid\na,1,2,\nb,1,2,annually", 'says "annually" of some rows only'),
        ("name,capacity,cost,Term\na,1,2,short\nb,1,2,long", '"Term" is not used'),
        ("name,capacity,cost,Orderable\na,1,2,yes\nb,1,2,no", '"Orderable" is not used, but tells rows apart'),
        ("name,capacity,cost,Life\na,1,2,current\nb,1,2,End of sale", 'says "End of sale" of row 3'),
        ("name,capacity,cost,Support\na,1,2,40", 'numbers not used: "Support"'),
        ("name,capacity,cost,Setup price\na,1,2,40", '"Setup price" is not used, but may be cost'),
        ("name,capacity,cost,Drives\na,1,2,2x960GB NVMe + 1 boot", '"Drives" is not used, but may be disk'),
        ("name,capacity,Cost (per TB)\na,1,2", '"Cost (per TB)" as cost'),
        ("Prices in thousands\nname,capacity,cost\na,1,2", "Prices in thousands"),
        ("Discount,20\nname,capacity,cost\na,1,2", "Discount 20"),
    ],
)
def test_what_could_change_the_answer_gets_a_warning(listed, text, warning):
    assert warning in listed("--servers", text)[1]


@pytest.mark.parametrize(
    ("text", "options", "error"),
    [
        ("name,capacity,cost,disk\na,1,2,12 × 4TB", [], 'row 2: disk: "12 × 4TB" is not a number'),
        ("name,capacity,cost,disk\na,1,2,two SSDs", [], "is not a number"),
        ("name,capacity,cost\na,1,$2/month\nb,1,$20/yr", [], "cannot be converted"),
        ("name,capacity,cost,currency\na,1,2,EUR\nb,1,2,USD", [], "cannot be converted"),
        ("name,capacity,EUR,kW\na,1,2,3", [], "--column servers.cost=HEADING"),
        ("name,capacity,List price,Net price\na,1,2,3", [], "choose one with --column servers.cost="),
        ("name,capacity,cost\na,1,2", ["--column", "servers.cost=Prize"], 'no column is headed "Prize"'),
        ("name,capacity,cost\na,1,2", ["--column", "servers.price=cost"], "the keys are name, capacity, cost"),
        ("name,capacity,cost\na,1,2", ["--column", "cost=cost"], "write servers.cost"),
        ("name,capacity,cost\na,1,2", ["--column", "catalogue.space=cost"], "give it with --catalogue"),
        ("name,capacity,cost\na,1,2", ["--column", "server.cost=cost"], "servers.KEY"),
        ("name,capacity,cost\na,1,2", ["--column", "cost"], "write KEY=HEADING"),
    ],
)
def test_what_cannot_be_read_is_refused(listed, text, options, error):
    assert error in listed("--servers", text, *options, exit_code=2)[1]


def test_an_empty_heading_says_that_no_column_has_the_key(listed):
    found = listed("--servers", "name,capacity,cost,disk\na,1,2,SSD", "--column", "servers.disk=")
    assert found == (["server a capacity=1 cost=2"], "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("title,Paid views,views,size\nUp,1,75,4\nJaws,9,25,2", '"Paid views" is not used, but may be popularity'),
        ("title,Running total share,Hours viewed,size\nUp,75%,3,4\nJaws,100%,1,2", '"Hours viewed" as popularity'),
        ("title,Audience,size\nUp,3,4\nJaws,1,2", '--popularity or --column catalogue.popularity="Audience"'),
        ("title,hits,errors,size\nUp,3,0,4\nJaws,1,9,2", 'numbers not used: "errors"'),
        ("title,views,Bytes sent,Master (GB)\nUp,3,12,4\nJaws,1,2,2", '"Master (GB)" as space'),
        ("week,Show,views,size\n2031-01-06,Up,3,4\n2031-01-06,Jaws,1,2", '--title or --column catalogue.title="Show"'),
        ("genre,Series title,views,size\nfun,Up,3,4\nfun,Jaws,1,2", '"Series title" as title'),
        ("title,views,size\nUp,3,4\nJaws,1,2\n,4,6,Grand total", "left out row 4"),
        ("title,views,size,Licensed?\nUp,3,4,Yes\nJaws,1,2,No", '"Licensed?" is not used'),
        (
            workbook([["name", "phone"], ["Ann", "x"]], [["title", "plays", "size"], ["Up", 3, 4], ["Jaws", 1, 2]]),
            "Sheet1",
        ),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "workbook",
)
def test_a_catalogue_is_read_as_meant_and_its_doubts_are_said(listed, text, warning):
    statements, warnings = listed("--catalogue", text)
    assert statements == ["object Up share=0.75 space=4", "object Jaws share=0.25 space=2"]
    assert warning in warnings


def test_rows_within_a_report_are_found(listed):
    rows = [{"article": "Up", "views": 3, "size": 4}, {"article": "Jaws", "views": 1, "size": 2}]
    statements, _ = listed("--catalogue", json.dumps({"result": [{"project": "x", "top": rows}]}))
    assert statements == ["object Up share=0.75 space=4", "object Jaws share=0.25 space=2"]


def test_a_sheet_can_be_named_where_there_is_no_network(listed):
    book = workbook(*([["name", "capacity", "cost"], ["a", 1, cost]] for cost in (2, 3)))
    assert listed("--servers", book, "--sheet", "Sheet2") == (["server a capacity=1 cost=3"], "")


def test_columns_are_named_in_every_table_at_once(imported, save):
    sites = "Place,Up,Racks,Have,Keep,Sort\nhub,,2,1,yes,node\nport,hub,,,,client\n"
    asked = "name=Place parent=Up slots=Racks installed.a=Have pinned=Keep kind=Sort"
    asked += " demand.name=Who demand.requests=Peak servers.cost=EUR catalogue.share=N catalogue.space=Z"
    tables = {"demand": "Who,Peak\nport,5", "servers": "name,capacity,EUR\na,9,2", "catalogue": "title,N,Z\nUp,1,3"}
    options = [word for option, text in tables.items() for word in (f"--{option}", save(f"{option}.csv", text))]
    network = imported("sites.csv", sites, *options, *(f"--column={each}" for each in asked.split()))
    assert network.warnings == ""
    assert network.instance == replica_dsl.loads(
        "units cost=EUR object Up share=1 space=3 server a capacity=9 cost=2"
        " node hub slots=2 installed.a=1 pinned=true { client port requests=5 }"
    )


def test_in_python_columns_is_an_argument():
    sites = pd.DataFrame({"name": ["hub"], "parent": [None], "slots": [1], "requests": [1]})
    prices = pd.DataFrame({"name": ["a"], "capacity": [9], "Price": [2]})
    with pytest.warns(UserWarning, match='columns={"servers.cost": "Price"} settles it'):
        guessed = replica_dsl.from_table(sites, servers=prices)
    renamed = prices.rename(columns={"Price": "EUR"})
    assert replica_dsl.from_table(sites, servers=renamed, columns={"servers.cost": "EUR"}).servers == guessed.servers
