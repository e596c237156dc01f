"""A real Dask scheduler with two worker processes, all on loopback."""

import logging
from contextlib import contextmanager

import pytest


@contextmanager
def two_workers():
    """Yields a client. Its scheduler's address is `client.scheduler.address`."""
    distributed = pytest.importorskip("distributed", reason="Dask, the extra `cluster`, is not installed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client
