"""`draw`: an answer as a picture or a page."""

import errno
import os
from pathlib import Path
from typing import SupportsFloat

from replica_dsl.api.arguments import as_instance, as_policy, as_seconds
from replica_dsl.api.solve import Solution
from replica_dsl.common.errors import InputError, require_type
from replica_dsl.common.files import write_atomically
from replica_dsl.picture.drawing import Style, draw_network, draw_result
from replica_dsl.picture.formats import FORMATS, format_of
from replica_dsl.questions.own_methods.naming import MethodFunction, as_method, name_of
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy


def draw(
    subject: Solution | Instance,
    path: str | os.PathLike[str],
    policy: Policy | str | None = None,
    *,
    format: str | None = None,
    all: bool = False,
    map: bool = False,
    title: str | None = None,
    method: str | MethodFunction = "auto",
    time_limit: SupportsFloat = 60,
) -> Solution:
    """Writes a picture of the placement, or of the conflict that rules one out, and returns the solution that it shows.

    An instance is solved first; a solution is drawn as it is. The path's suffix chooses the format, unless `format`
    does: "svg", "png", "dot", "html" or "pdf". A large tree is drawn as an overview, unless `all` asks for every
    vertex, or `map` for the map. `title` heads a page or a PDF, and is the file's name by default.
    """
    require_type(subject, Solution | Instance, "a Solution or an Instance", "solve(instance) and load(path) give them")
    require_type(path, str | os.PathLike, "the path of the picture", 'as in draw(result, "plan.svg")')
    chosen, clock = as_method(method), Clock(as_seconds(time_limit))
    if format is not None and format.lower() not in FORMATS:
        raise InputError(f'no format is named "{format}"; the formats are {", ".join(FORMATS)}')
    style = Style(format.lower() if format else format_of(path, "format="), all, title or Path(path).stem, map)
    if not Path(path).parent.is_dir():  # said now, and not after a long solve
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist", os.fspath(path))
    if isinstance(subject, Instance):
        content, scene = draw_network(as_instance(subject), as_policy(policy), chosen, style, clock)
    elif as_policy(policy) in (None, subject.policy) and name_of(chosen) in ("auto", subject.method):
        content, scene = draw_result(subject, style, clock)
    else:
        raise InputError("a solution is drawn as it was solved; for another policy or method, draw its .instance")
    write_atomically(path, content)
    return subject if isinstance(subject, Solution) else Solution(**vars(scene.solution))
