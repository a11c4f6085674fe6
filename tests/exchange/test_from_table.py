import inspect
import io
import warnings
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

import replica_dsl as rpl
from replica_dsl.cli.import_ import command
from replica_dsl.exchange.basics.vocabulary import OPTION_KEYS
from replica_dsl.exchange.writing.instances import WRITERS
from tests.exchange.samples import LINKS, NETWORK, NODES, RECORDS, SAMPLES
from tests.exchange.test_writing import PLANNING

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FRAME = pd.DataFrame(RECORDS)
PARENTS = [None, "hub", "North Quay", "hub"]


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.set_index("id"),
        FRAME.set_index(["id", "name"]),
        FRAME.drop(columns=["id", "name", "parent_id"]).set_axis(list(FRAME.name)).assign(parent=PARENTS),
        FRAME.set_axis([9, 7, 30, 8]),
        FRAME.astype({"name": "category", "latency": "float32"}),
        FRAME.assign(latency=pd.to_timedelta(FRAME.latency, unit="ms")),
        FRAME.set_axis(pd.MultiIndex.from_tuples([(key, "ms" * (key == "latency")) for key in FRAME]), axis=1),
    ],
)
def test_a_frame_is_read_as_its_file_would_be(frame):
    before = frame.copy()
    assert replace(rpl.from_table(frame), units=NETWORK.units) == NETWORK
    assert frame.equals(before)


def test_a_path(save):
    assert rpl.from_table(save("g.gexf", SAMPLES["gephi.gexf"])) == NETWORK


def test_an_export_that_went_through_pandas():
    instance = rpl.loads(PLANNING)
    assert rpl.from_table(pd.read_csv(io.StringIO(WRITERS["csv"](instance)))) == instance


def test_further_tables_are_frames_too():
    assert rpl.from_table(pd.DataFrame(LINKS), nodes=pd.DataFrame(NODES)) == NETWORK
    instance = rpl.from_table(
        pd.DataFrame([["a", "b"], ["a", "c"]]),
        demand=pd.Series({"b": 0.1, "c": 7}, dtype="float32"),
        catalogue=pd.DataFrame({"title": ["Up", "Jaws"], "views": [3, 1], "size": [4, 2]}),
        capacity=FRAME.capacity.max(),
        disk=5,
    )
    assert instance == rpl.loads("""object Up share=0.75 space=4 object Jaws share=0.25 space=2
        default node capacity=90 disk=5
        node a { node b requests=0.1 node c requests=7 }""")
    assert instance.by_name["b"].requests == Fraction(1, 10)


def test_each_warning_is_raised_at_the_caller_and_names_an_argument():
    with warnings.catch_warnings(record=True, action="always") as raised:
        rpl.from_table(FRAME.assign(SLA=5).drop(columns="capacity"))
    assert {each.filename for each in raised} == {__file__}
    assert 'the column "SLA" is not used, but may be qos; if so, give qos="SLA"' in [str(w.message) for w in raised]
    with warnings.catch_warnings(action="error"):
        rpl.from_table(FRAME.drop(columns="bandwidth"))


@pytest.mark.parametrize(
    ("table", "options", "error", "cause"),
    [
        (FRAME.assign(requests=[1, "many", 2, 3]), {}, rpl.InputError, r'<table>: error: iloc\[1\]: requests: "many"'),
        (FRAME, {"qos": "SLA"}, rpl.InputError, 'qos=…: "SLA" is neither'),
        (FRAME, {"decimal": ","}, rpl.InputError, '"point" or "comma"'),
        (FRAME.head(0), {}, rpl.InputError, "no rows"),
        (pd.DataFrame(), {}, rpl.InputError, "no header"),
        (FRAME, {"capactiy": 5}, TypeError, "capactiy"),
        (RECORDS, {}, TypeError, "a pandas DataFrame or a path"),
    ],
)
def test_mistakes(table, options, error, cause):
    with pytest.raises(error, match=cause):
        rpl.from_table(table, **options)


def test_the_arguments_are_the_command_s_options():
    options = {parameter.name for parameter in command.params} - {"file", "output"}
    assert options == (inspect.signature(rpl.from_table).parameters.keys() - {"table", "keys"}) | set(OPTION_KEYS)
