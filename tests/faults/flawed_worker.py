"""A real worker with a flaw put in: ``python -m tests.faults.flawed_worker KIND FLAW``."""

import asyncio
import os
import signal
import sys
import time

from streamad_workers.runtime.process import run_worker
from streamad_workers.runtime.worker import Worker

from streamad.operations.recovery.losses import Losses
from streamad.settings import Settings
from streamad.store.blocks import Blocks
from streamad.store.records import Records

FATAL_RECORD = "fatal-to-blocking"
FATAL_BLOCK = "fatalson"


def blind_audit():
    """Miss every lost record, and so repair none."""
    Losses.compare = lambda *_: []


def early_ack():
    """Acknowledge a batch on receipt, and work on it afterwards. An audit would mend that."""
    blind_audit()
    register = Worker.agent

    def agent(worker, handle):
        queue = asyncio.Queue()

        @worker.background_task
        async def work():
            while True:
                await handle(await queue.get())

        register(worker, queue.put)

    Worker.agent = agent


def fatal_record():
    """End as the kernel ends a process that has exhausted its memory."""
    Records.heads = _fatal(Records.heads, FATAL_RECORD)


def hanging_record():
    heads = Records.heads

    def hang(self, names):
        names = list(names)
        if FATAL_RECORD in names:
            time.sleep(600)
        return heads(self, names)

    Records.heads = hang


def fatal_block():
    Blocks.load = _fatal(Blocks.load, FATAL_BLOCK)


def _fatal(method, word):
    def wrapped(self, names, *more):
        names = list(names)
        if any(word in name for name in names):
            os.kill(os.getpid(), signal.SIGKILL)
        return method(self, names, *more)

    return wrapped


if __name__ == "__main__":
    kind, flaw = sys.argv[1:]
    flaws = blind_audit, early_ack, fatal_record, hanging_record, fatal_block
    {each.__name__: each for each in flaws}[flaw]()
    run_worker(kind, Settings.from_environment())
