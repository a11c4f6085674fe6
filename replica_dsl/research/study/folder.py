"""A study's folder: its settings, and a journal that gains one line for each finished tree."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from replica_dsl.common.errors import InputError
from replica_dsl.common.files import write_atomically
from replica_dsl.research.study.options import OptionError, option_text
from replica_dsl.research.study.runs import HEURISTICS, Run
from replica_dsl.research.study.trials import Fingerprints, Outcome, StudySettings, Trial, TrialRecord
from replica_solvers.methods.table import METHODS

FORMAT = "rpl-study/1"
MANIFEST = "study.json"
JOURNAL = "journal.jsonl"

Measured = dict[Run, Outcome]


def settle(folder: Path, asked: Mapping[str, Any], methods: Fingerprints) -> tuple[StudySettings, Fingerprints]:
    """Starts a study with the settings asked for, or resumes the saved one if they agree with it.

    The methods may change, since the trees stay the same. With none given, they are the folder's own.
    """
    if (saved := _saved(folder)) is None:
        settings = StudySettings(**asked)
        folder.mkdir(parents=True, exist_ok=True)
    else:
        settings, methods = saved[0], methods or saved[1]
        wanted = StudySettings(**asdict(settings) | dict(asked))
        if differing := [name for name in asked if getattr(wanted, name) != getattr(settings, name)]:
            values = ((name, getattr(settings, name)) for name in differing)
            made_with = " ".join(f"no `{n}`" if v is None else f"`{n}` {option_text(v)}" for n, v in values)
            advice = "keep that to resume it, or name a new folder"
            raise OptionError(f"{folder} holds a study made with {made_with}; {advice}")
    if saved != (settings, methods):
        stated = {name: value for name, value in asdict(settings).items() if value is not None}
        document = {"format": FORMAT, "settings": stated, **({"methods": methods} if methods else {})}
        write_atomically(folder / MANIFEST, json.dumps(document, indent=2) + "\n")
    return settings, methods


def _saved(folder: Path) -> tuple[StudySettings, Fingerprints] | None:
    """None if the folder is missing or empty. The settings are held to the same rules as the options."""
    manifest = folder / MANIFEST
    if not manifest.exists():
        if folder.exists() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise InputError(f"{folder} holds files but no study; name a new or empty folder")
        return None
    try:
        document = json.loads(manifest.read_bytes())
        if document["format"] != FORMAT:
            raise InputError(f"{manifest} has the format {document['format']}, and this rpl reads {FORMAT}")
        stated = {"policy": None} | document["settings"]
        settings = StudySettings(**{name: stated[name] for name in StudySettings.declared()})
        methods = {} | document.get("methods", {})
        for name, code in methods.items():
            if not (name in HEURISTICS if code is None else code and isinstance(code, str) and name not in METHODS):
                raise OptionError(f"no heuristic is named {name!r}")
    except (json.JSONDecodeError, UnicodeError, RecursionError, KeyError, TypeError, OptionError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise OptionError(f"{manifest} is damaged ({fault}); restore it, or name a new folder") from error
    return settings, methods


def read_journal(folder: Path, methods: Fingerprints) -> dict[Trial, Measured]:
    """What is measured on each tree. A line that is torn or damaged is passed over, so it is simply measured again.

    So is the outcome of a method whose code has changed since.
    """
    measured: dict[Trial, Measured] = {}
    with suppress(FileNotFoundError), (folder / JOURNAL).open("rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError, RecursionError):
                trial, rows, *more = json.loads(line)
                outcomes, made_by = [Outcome(*row) for row in rows], dict(*more)
                if all(map(_is_sound, outcomes)):
                    current = {o.run: o for o in outcomes if made_by.get(o.method) == methods.get(o.method)}
                    measured.setdefault(Trial(*trial), {}).update(current)
    return measured


def append_to_journal(folder: Path, record: TrialRecord, methods: Fingerprints) -> None:
    """A line is the trial and its outcomes, and then the fingerprints of any methods of one's own."""
    rows = [outcome if outcome.violation else outcome[:-1] for outcome in record.outcomes]
    own = {name: code for name, code in methods.items() if code}
    line = json.dumps([record.trial, rows, *([own] if own else [])], separators=(",", ":"))
    with (folder / JOURNAL).open("a+b") as journal:
        journal.seek(max(0, journal.tell() - 1))
        after_torn_line = journal.read(1) not in (b"", b"\n")
        journal.write(b"\n" * after_torn_line + line.encode() + b"\n")
        journal.flush()
        os.fsync(journal.fileno())


def _is_sound(outcome: Outcome) -> bool:
    amounts = all(isinstance(amount, int | None) for amount in (outcome.cost, outcome.lower_bound))
    return amounts and isinstance(outcome.seconds, int | float) and isinstance(outcome.violation, str | None)
