"""``streamad serve``."""

import socket
from contextlib import ExitStack

import click

from streamad.cli.options import Command, with_settings
from streamad.operations.addresses import DEFAULT_PORT, listen, url_of
from streamad.settings import Settings
from streamad.web.tokens import write_token


def console_options(command: Command) -> Command:
    """Add --host and --port.

    Their variables are not STREAMAD_HOST and STREAMAD_PORT, because Kubernetes sets the latter for
    any service that is called streamad.
    """
    host = click.option(
        "--host",
        default="127.0.0.1",
        envvar="STREAMAD_HTTP_HOST",
        help="Address of the console.  [STREAMAD_HTTP_HOST; default: 127.0.0.1]",
    )
    port = click.option(
        "--port",
        type=click.IntRange(0, 65535),
        envvar="STREAMAD_HTTP_PORT",
        help=f"Its port.  [STREAMAD_HTTP_PORT; default: {DEFAULT_PORT} if free, else any]",
    )
    return host(port(command))


@click.command("serve")
@console_options
@click.option("--fd", type=int, hidden=True, help="A socket that `streamad up` listens on.")
@click.option(
    "--reconcile-origins",
    default="",
    envvar="STREAMAD_RECONCILE_ORIGINS",
    help="Sites, besides local ones, whose pages may use the reconciliation service, as "
    "https://a,https://b.  [STREAMAD_RECONCILE_ORIGINS]",
)
@with_settings("engine", "console")
def command(
    host: str, port: int | None, fd: int | None, reconcile_origins: str, settings: Settings
) -> None:
    """Serve the console, the JSON API and the metrics, until interrupted.

    Anyone who can reach it can read. Writes need the token. On loopback one is made if none is
    set, and kept in a file that only you can read.
    """
    from streamad.operations.logs import log_as_json
    from streamad.store import open_store
    from streamad.web.guards import parse_origins
    from streamad.web.server import serve

    origins = parse_origins(reconcile_origins)
    token = write_token(settings, host)
    with ExitStack() as stack:
        listener = listen(host, port, "--port") if fd is None else socket.socket(fileno=fd)
        stack.enter_context(listener)
        store = stack.enter_context(open_store(settings))

        def ready() -> None:
            if fd is None:
                click.echo(f"ready: console {url_of(listener)}")
                if token.path:
                    click.echo(f"The token for corrections is in {token.path}", err=True)

        log_as_json("console")
        serve(store, settings, listener, host, token, ready, origins)
