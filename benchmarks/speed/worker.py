"""A real worker, of the kind in its argument, that does its hourly collection on SIGUSR1."""

import signal
import sys

from streamad.batch.process_tuning import configure_numpy
from streamad.settings import Settings


def main() -> None:
    configure_numpy()
    from streamad_workers.runtime.process import run_worker
    from streamad_workers.runtime.stalls import collect_all_garbage

    signal.signal(signal.SIGUSR1, lambda *_: collect_all_garbage())
    run_worker(sys.argv[1], Settings.from_environment())


if __name__ == "__main__":
    main()
