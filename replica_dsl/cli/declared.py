"""Click's options for those that `study/options.py` declares."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click
from click.core import ParameterSource

from replica_dsl.cli.common import Amount, Proportion
from replica_dsl.common.errors import InputError
from replica_dsl.language import parse_number
from replica_dsl.research.study.options import (
    SHARE,
    Domain,
    Interval,
    OptionError,
    OptionSet,
    Several,
    Whole,
    Word,
    flag,
    option_text,
)

Callback = Callable[..., None]


def options_of(declaring: type[OptionSet]) -> Callable[[Callback], Callback]:
    def add(callback: Callback) -> Callback:
        for name, (domain, letter, meaning) in reversed(declaring.declared().items()):
            default = None if (value := getattr(declaring, name)) is None else option_text(value)
            callback = click.option(
                flag(name), type=_type_of(domain), default=default, show_default=True, metavar=letter, help=meaning
            )(callback)
        return callback

    return add


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Those that the command line names."""
    source = click.get_current_context().get_parameter_source
    return {name: value for name, value in options.items() if source(name) is ParameterSource.COMMANDLINE}


@contextmanager
def spelt_as_flags() -> Iterator[None]:
    try:
        yield
    except OptionError as error:
        raise InputError(re.sub(r"`([a-z_]+)`", lambda name: flag(name[1]), str(error))) from None


def _type_of(domain: Domain) -> Any:
    match domain:
        case Whole(least, most):
            return click.INT if least is None else click.IntRange(least, most)
        case Interval(most, without_zero):
            return Proportion() if domain == SHARE else Amount(0, most, min_open=without_zero)
        case Word(words):
            return click.Choice([str(word) for word in words], case_sensitive=False)
        case Several(each):
            return lambda text: [_type_of(each)(word.strip()) for word in text.split(",")]
    return parse_number
