"""Real servers and commands, on loopback. The soak has the same ones."""

import pytest

from benchmarks.soak.processes import BIN, DaskCluster, Process, free_port, wait_for
from benchmarks.soak.s3_server import WEED, S3Server

__all__ = ["BIN", "DaskCluster", "Process", "S3Server", "free_port", "needs_seaweedfs", "wait_for"]


def needs_seaweedfs(why):
    return pytest.mark.skipif(WEED is None, reason=f"SeaweedFS is not installed, and moto {why}")
