"""Each local worker imports this first, and so does the process that they are forked from."""

import gc
import signal

# Ctrl-C reaches every process of the terminal. The flow stops its workers itself.
signal.signal(signal.SIGINT, signal.SIG_IGN)
# Arrays make many objects and no cycles, and each collection goes over all of Prefect's.
gc.set_threshold(100_000)
