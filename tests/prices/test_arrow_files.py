"""Saving files as they grow reports a failed write, and passes over a disk that cannot be asked to save."""

import errno
import threading
from contextlib import nullcontext

import pytest

from fdsv.prices import arrow_files


@pytest.mark.parametrize(
    ("code", "expected"),
    [(errno.ENOSPC, pytest.raises(OSError, match=r"rows\.arrow")), (errno.EINVAL, nullcontext())],
)
def test_only_a_failed_write_stops_the_job(code, expected, tmp_path, monkeypatch):
    tried = threading.Event()

    def fail(descriptor):
        tried.set()
        raise OSError(code, "It failed")

    monkeypatch.setattr(arrow_files, "_SECONDS_BETWEEN_SAVES", 0.01)
    monkeypatch.setattr("os.fsync", fail)
    (tmp_path / "rows.arrow").touch()
    with expected, arrow_files.saved_steadily(tmp_path):
        assert tried.wait(60)
