import json

from tests.cli.command_line import EXAMPLES, OVERLOADED, TUTORIAL, rpl


def test_the_conflict_and_the_repairs_have_line_numbers():
    done = rpl("explain", "-", stdin=OVERLOADED.read_bytes())
    assert done.exit_code == 1
    assert done.stdout.splitlines()[3:] == [
        "  25 of the 185 requests (13.52%) cannot be served.",
        "",
        "A minimal conflict: drop any one of these, and the rest can be met.",
        '  <stdin>:6  "La Défense"  requests=45',
        "  <stdin>:5  louvre        requests=80",
        "  <stdin>:4  paris         capacity=100",
        "  <stdin>:4  paris         bandwidth=20",
        "",
        "Any one of these changes gives a placement; each was confirmed by solving.",
        "  <stdin>:4  paris         capacity=125  instead of 100",
        "  <stdin>:4  paris         bandwidth=125  instead of 20",
        '  <stdin>:6  "La Défense"  requests=20  instead of 45',
        "  <stdin>:5  louvre        requests=55  instead of 80",
        "",
        "No looser policy would do.",
    ]


def test_json_names_the_object_and_the_line_of_its_key():
    text = "object film\nnode r capacity=9 service=2 {\n client a requests=1\n  qos.film=2.5\n}"
    document = json.loads(rpl("explain", "-", "--json", stdin=text).stdout)
    assert document["conflict"][1] == {"vertex": "a", "key": "qos", "object": "film", "value": 2.5, "line": 4}
    assert document["repairs"][0]["value"] == 3
    assert "no node can answer a for film within its qos of 2.5" in rpl("explain", "-", stdin=text).stdout


def test_a_looser_policy_is_offered_with_the_rule_that_it_lifts():
    report = rpl("explain", EXAMPLES / "paper/figure-1c.rpl", "--policy", "upwards").stdout
    assert "one replica must take all of a client's requests" in report
    assert "there is a placement under multiple" in report


def test_two_separate_conflicts_have_no_single_repair():
    text = "node r capacity=0 { node s capacity=1 requests=2 qos=0  node t capacity=1 requests=2 qos=0 }"
    assert "with this conflict gone, another remains" in rpl("explain", "-", stdin=text).stdout


def test_a_feasible_file_and_no_time_have_their_own_exit_codes():
    assert rpl("explain", TUTORIAL).exit_code == 0
    assert rpl("explain", TUTORIAL, "--time-limit", 0).exit_code == 3
