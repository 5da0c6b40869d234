"""``streamad up``"""

import shlex
import signal
import threading

import click

from streamad.cli.options import with_settings
from streamad.cli.serve import console_options
from streamad.operations.addresses import listen, url_of
from streamad.settings import Settings
from streamad.web.tokens import write_token


@click.command()
@click.option(
    "--copies",
    type=click.IntRange(1, 64),
    default=1,
    envvar="STREAMAD_COPIES",
    help="Copies of each worker.  [STREAMAD_COPIES; default: 1]",
)
@click.option(
    "--broker-port",
    type=click.IntRange(0, 65535),
    default=0,
    envvar="STREAMAD_BROKER_PORT",
    help="Loopback port of the trial broker.  [STREAMAD_BROKER_PORT; default: any free one]",
)
@console_options
@with_settings("engine", "worker", "console")
def command(copies: int, broker_port: int, host: str, port: int | None, settings: Settings) -> None:
    """Run the store, a broker, the workers and the console on this machine, until interrupted.

    Without --brokers the broker is Tansu (the `local` extra), which keeps messages in memory and
    is for trials. Other commands on the same --data-dir find this stack by themselves.
    """
    from streamad.local.stack import run_stack

    token = write_token(settings, host)
    listener = click.get_current_context().with_resource(listen(host, port, "--port"))
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, a hang-up stays ignored. A handler must not take the lock of an event that
        # the interrupted thread may hold, so another thread sets it.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: threading.Thread(target=stopping.set).start())

    def ready(brokers: str) -> None:
        topic, console = f"{settings.prefix}.records", url_of(listener)
        click.echo(f"ready: brokers {brokers}, records topic {topic}, console {console}")
        if token.path:
            click.echo(f"The token for corrections is in {token.path}", err=True)
        folder = shlex.quote(settings.data_dir)
        click.echo(f"Try: streamad publish FILE --wait --data-dir {folder}", err=True)

    run_stack(
        settings,
        copies=copies,
        broker_port=broker_port,
        console_host=host,
        console_fd=listener.fileno(),
        stopping=stopping,
        say=lambda text: click.echo(text, err=True),
        on_ready=ready,
    )
