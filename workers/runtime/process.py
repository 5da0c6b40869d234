"""One worker's life: wait for the servers, work until a signal or a failure, and leave."""

import asyncio
import importlib
import logging
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, NoReturn

from streamad.errors import StoreUnavailableError, StreamadError, UsageError
from streamad.kafka.topics import ensure_topics
from streamad.operations.diagnosis import Finding, check_redis, check_topics
from streamad.operations.logs import log_as_json
from streamad.operations.presence import own_worker_id
from streamad.settings import Settings
from streamad.stages import Engine
from streamad.store import open_store

from .endpoints import WorkerEndpoints
from .health import Health
from .retry import retry_while_unavailable
from .stalls import collect_briefly
from .store_guard import StoreGuard
from .worker import BackgroundTask, Worker

log = logging.getLogger(__name__)

STOP_SECONDS = 8.0
"""Time for the batch in flight. One that is cut short is simply read again."""
_RECLUSTER_NICENESS = 10


def run_worker(kind: str, settings: Settings) -> NoReturn:
    """Run a worker as this process. Exits with 0 after SIGTERM or SIGINT."""
    worker_id = own_worker_id(kind)
    log_as_json(worker_id)
    if kind == "recluster" and hasattr(os, "nice"):
        # On a shared machine, a rebuild can wait and an arriving mention should not.
        os.nice(_RECLUSTER_NICENESS)
    code = 0
    with ExitStack() as stack:
        try:
            asyncio.new_event_loop().run_until_complete(_live(kind, settings, worker_id, stack))
        except StreamadError as error:
            log.error("%s", error)
            code = 2 if isinstance(error, UsageError) else 1
        except Exception:
            log.exception("stopping after an unexpected error; its batch will be read again")
            code = 1
    # A normal exit would wait for threads that may be inside a long rebuild or a dead connection.
    os._exit(code)


async def _live(kind: str, settings: Settings, worker_id: str, stack: ExitStack) -> None:
    stopping = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    stop = asyncio.create_task(stopping.wait())

    endpoints = WorkerEndpoints(settings, worker_id, kind)
    log.info("serving metrics and health checks", extra={"url": endpoints.url})
    starting = asyncio.create_task(_start(kind, settings, stack))
    await asyncio.wait([starting, stop], return_when=asyncio.FIRST_COMPLETED)
    if not starting.done():
        return
    worker = starting.result()
    app, health = worker.app, Health(worker, worker_id, endpoints)

    async def faust_crash() -> None:
        await app.wait_until_stopped()
        raise RuntimeError("Faust stopped") from app.crash_reason

    background_tasks: list[BackgroundTask] = [
        app.consumer.deliver,
        app.consumer.commit_as_finished,
        *worker.background_tasks,
    ]
    background_tasks += [health.watch, health.watch_stages, faust_crash, collect_briefly]
    beating = asyncio.create_task(health.beat())
    tasks = [asyncio.create_task(task()) for task in background_tasks]
    endings: list[asyncio.Future[Any]] = [stop, worker.failure, beating, *tasks]
    done, _ = await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
    for each in done:
        each.result()

    beating.cancel()
    with suppress(TimeoutError, StoreUnavailableError):
        async with asyncio.timeout(STOP_SECONDS):
            await app.consumer.finish()
            await asyncio.to_thread(worker.store.health.leave, worker_id)
            for task in tasks:
                task.cancel()
            await app.consumer.leave()
    log.info("stopped", extra={"messages_in": worker.handled, "messages_out": worker.relay.sent})


async def _start(kind: str, settings: Settings, stack: ExitStack) -> Worker:
    thread = ThreadPoolExecutor(1, thread_name_prefix="engine")
    store = await retry_while_unavailable(lambda: stack.enter_context(open_store(settings)), thread)
    engine = Engine(store, settings)
    await retry_while_unavailable(engine.prepare, thread)
    broker_info = await retry_while_unavailable(partial(ensure_topics, settings))
    _refuse_or_warn(
        check_topics(settings, broker_info)
        + check_redis(await retry_while_unavailable(store.connection.servers))
    )
    worker = Worker(kind, settings, broker_info, store, engine, thread)
    if not broker_info.is_tansu:  # It keeps nothing to repair a store from.
        worker.guard = await retry_while_unavailable(partial(StoreGuard, engine, kind))
        await worker.guard.audit()
        worker.background_task(worker.guard.watch)
    importlib.import_module(f"streamad_workers.{kind}").install(worker)
    await worker.app.start()
    if worker.app.crash_reason:
        raise StreamadError(f"could not start: {worker.app.crash_reason!r}")
    return worker


def _refuse_or_warn(findings: list[Finding]) -> None:
    for finding in findings:
        if not finding.fatal:
            log.warning("%s", finding.text)
    if fatal := [finding.text for finding in findings if finding.fatal]:
        raise StreamadError(". ".join(fatal))
