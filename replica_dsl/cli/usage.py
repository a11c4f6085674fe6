"""Says which option was probably meant by a word that a command has no place for."""

import os
import shlex
from pathlib import Path

import click


class Command(click.Command):
    allow_extra_args = True  # so that they are refused here, with a hint

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            extra = super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if error.option_name in ("-o", "--output"):
                ctx.fail(f"No such option {error.option_name!r}. The answer goes to standard output: use '> FILE'.")
            raise
        if extra and not ctx.resilient_parsing:
            ctx.fail(f"Unexpected argument {extra[0]!r}. {self._hint(extra[0])}".rstrip())
        return extra

    def _hint(self, word: str) -> str:
        options = {param.opts[0]: param.type for param in self.params if isinstance(param, click.Option)}
        for option, kind in options.items():
            if isinstance(kind, click.Choice) and word.lower() in kind.choices:
                return f"Did you mean {option} {word}?"
        if f"--{word}" in options:
            return f"Did you mean --{word}?"
        if os.path.lexists(word):  # never propose to overwrite it
            return ""
        return f"Did you mean --output {shlex.quote(word)}?" if "--output" in options and Path(word).suffix else ""
