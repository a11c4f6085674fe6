"""A method's code in a form that other processes can run, and that tells one version of it from another."""

import hashlib
import pickle
import sys
import uuid
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial

import cloudpickle

from replica_dsl.questions.own_methods.naming import Answer, MethodFunction
from replica_solvers.model import Instance, Policy

FINGERPRINT_LENGTH = 16


@dataclass(frozen=True)
class Packed:
    """`fingerprint` changes with the function, and with whatever it uses of its own module."""

    pickled: bytes | None  # None if the function holds what cannot leave the process, such as an open file
    fingerprint: str

    def __call__(self, instance: Instance, policy: Policy) -> Answer:
        assert self.pickled is not None
        function: MethodFunction = pickle.loads(self.pickled)
        return function(instance, policy)


def packed(function: MethodFunction) -> Packed:
    """By value, so that a worker need not have the function's file. Else by name, which says nothing of the code."""
    with suppress(TypeError, pickle.PicklingError):
        pickled = _by_value(function)
        return Packed(pickled, hashlib.sha256(pickled).hexdigest()[:FINGERPRINT_LENGTH])
    unlike_any = uuid.uuid4().hex[:FINGERPRINT_LENGTH]
    with suppress(TypeError, pickle.PicklingError):
        return Packed(cloudpickle.dumps(function), unlike_any)
    return Packed(None, unlike_any)


def _by_value(function: MethodFunction) -> bytes:
    inner = function.func if isinstance(function, partial) else function
    name = getattr(inner, "__module__", None) or ""
    is_callers = name in sys.modules and name.partition(".")[0] not in ("replica_dsl", *sys.stdlib_module_names)
    with ExitStack() as stack:
        if is_callers and name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        return bytes(cloudpickle.dumps(function))
