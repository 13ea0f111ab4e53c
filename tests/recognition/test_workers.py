import os

from threadpoolctl import threadpool_info, threadpool_limits

from dastkhat.recognition.inputs import pictures_in
from dastkhat.recognition.workers import in_batches
from tests.samples import picture


def blas_threads(batch=None):
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    return [(os.getpid(), max(pool["num_threads"] for pool in pools))]


def test_the_callers_process_keeps_to_one_core_beside_its_workers(monkeypatch):
    monkeypatch.setenv("DASTKHAT_THREADS", "2")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    pictures = list(pictures_in(picture(7), "7.png")) * 10
    with threadpool_limits(2, user_api="blas"):
        found = dict(in_batches(blas_threads, pictures, 1))
        assert blas_threads() == [(os.getpid(), 2)]
    assert os.getpid() in found and list(found.values()) == [1, 1]
