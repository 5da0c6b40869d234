"""The ``streamad`` command. Each subcommand is the ``command`` of the module of its name."""

import importlib
import sys

import click

from streamad.batch.process_tuning import configure_numpy
from streamad.errors import StreamadError, UsageError

REJECTED = 3
"""Exit code: done, but some records were rejected."""

_COMMANDS = {
    "run": "Give the authors in files their ids, without a broker.",
    "up": "Run the whole stream on this machine.",
    "worker": "Run one worker.",
    "publish": "Send files to the records topic.",
    "harvest": "Harvest an OAI-PMH endpoint.",
    "convert": "Print any supported format as JSON Lines records.",
    "events": "Print events as JSON Lines.",
    "export": "Write the mentions, the authors or the coauthors.",
    "author": "Print an author as JSON.",
    "explain": "Show why a mention is where it is.",
    "curate": "Answer questions, and make or undo lasting corrections.",
    "people": "Import your own people, and list their papers.",
    "recluster": "Rebuild one block, or all.",
    "status": "Show counts, backlog and workers.",
    "check": "Verify the store.",
    "doctor": "Check Kafka, the topics, Redis and the workers.",
    "restore": "Rebuild a lost store from the topics.",
    "dead-letters": "List, replay or discard rejected records.",
    "rewind": "Have the workers read the records topic again.",
    "resend": "Announce every author and mention again.",
    "serve": "Serve the console and the JSON API.",
    "train": "Fit a model on labelled records.",
    "evaluate": "Score methods against labels.",
    "enrich": "Fill in records' urls from a SearXNG server.",
}


class _Commands(click.Group):
    """Imports only the subcommand that runs, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"streamad.cli.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="streamad-authors")
def cli() -> None:
    """Streaming author name disambiguation."""


def main() -> None:
    configure_numpy()
    try:
        cli(prog_name="streamad")
    except (StreamadError, OSError) as error:
        click.echo(f"streamad: {error}", err=True)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except UnicodeEncodeError as error:
        # Python gives an argument's undecodable bytes as surrogates, which cannot be encoded.
        if not any("\udc80" <= c <= "\udcff" for c in "".join(sys.argv)):
            raise
        click.echo(f"streamad: an argument is not valid UTF-8: {error.object[:80]!r}", err=True)
        sys.exit(2)
