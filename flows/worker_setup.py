"""Dask loads this into each local worker as it starts."""

import signal


def dask_setup(worker: object) -> None:
    # Ctrl-C reaches every process of the terminal. The flow stops its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
