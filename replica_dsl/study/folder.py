"""A study's folder: its settings, and a journal that gains one line for each finished tree."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from replica_dsl.errors import InputError
from replica_dsl.files import write_atomically
from replica_dsl.study.options import option_text
from replica_dsl.study.trials import RUNS, Outcome, StudySettings, Trial, TrialRecord

FORMAT = "rpl-study/1"
MANIFEST = "study.json"
JOURNAL = "journal.jsonl"


def saved_settings(folder: Path) -> dict[str, Any] | None:
    """The settings of the study in the folder, as they were written; None if it is missing or empty."""
    manifest = folder / MANIFEST
    if not manifest.exists():
        if folder.exists() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise InputError(f"{folder} holds files but no study; name a new or empty folder")
        return None
    try:
        document = json.loads(manifest.read_bytes())
        if document["format"] != FORMAT:
            raise InputError(f"{manifest} has the format {document['format']}, and this rpl reads {FORMAT}")
        return {name: document["settings"][name] for name in asdict(StudySettings())}
    except (json.JSONDecodeError, UnicodeError, RecursionError, KeyError, TypeError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{manifest} is damaged ({fault}); restore it, or name a new folder") from error


def settle(folder: Path, saved: StudySettings | None, asked: Mapping[str, Any]) -> StudySettings:
    """Starts a study with the settings asked for, or resumes the saved one if they agree with it."""
    settings = saved or StudySettings(**asked)
    if saved is None:
        folder.mkdir(parents=True, exist_ok=True)
        document = {"format": FORMAT, "settings": asdict(settings)}
        write_atomically(folder / MANIFEST, json.dumps(document, indent=2) + "\n")
    elif differing := [name for name in asked if asked[name] != getattr(saved, name)]:
        made_with = " ".join(f"--{name.replace('_', '-')} {option_text(getattr(saved, name))}" for name in differing)
        raise InputError(f"{folder} holds a study made with {made_with}; keep that to resume it, or name a new folder")
    return settings


def read_journal(folder: Path) -> dict[Trial, TrialRecord]:
    """The finished trees. A line that is torn or damaged is passed over, so its tree is simply measured again."""
    records = {}
    with suppress(FileNotFoundError), (folder / JOURNAL).open("rb") as lines:
        for line in lines:
            with suppress(ValueError, TypeError, RecursionError):
                trial, outcomes = json.loads(line)
                record = TrialRecord(Trial(*trial), [Outcome(*outcome) for outcome in outcomes])
                if _is_whole(record):
                    records[record.trial] = record
    return records


def append_to_journal(folder: Path, record: TrialRecord) -> None:
    with (folder / JOURNAL).open("a+b") as journal:
        journal.seek(max(0, journal.tell() - 1))
        after_torn_line = journal.read(1) not in (b"", b"\n")
        journal.write(b"\n" * after_torn_line + json.dumps(record, separators=(",", ":")).encode() + b"\n")
        journal.flush()
        os.fsync(journal.fileno())


def _is_whole(record: TrialRecord) -> bool:
    runs = [(outcome.method, outcome.policy) for outcome in record.outcomes]
    amounts = [amount for outcome in record.outcomes for amount in (outcome.cost, outcome.lower_bound)]
    return runs == RUNS and all(isinstance(amount, int | None) for amount in amounts)
