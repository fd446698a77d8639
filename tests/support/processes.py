"""Real servers and commands, on loopback. The soak has the same ones."""

from benchmarks.soak.processes import BIN, DaskCluster, Process, S3Server, free_port, wait_for

__all__ = ["BIN", "DaskCluster", "Process", "S3Server", "free_port", "wait_for"]
