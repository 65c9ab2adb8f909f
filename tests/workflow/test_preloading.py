"""A job that the server forks behaves as one that starts by itself."""

import os
import signal
import subprocess
import sys
from contextlib import nullcontext, suppress
from pathlib import Path

import pytest

from fdsv import interpreter
from fdsv.runner.preloading import preloaded

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Jobs are forked on Linux alone.")


@pytest.fixture(autouse=True)
def this_python(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def start(folder, code, *arguments, **variables):
    (folder / "job.py").write_text(f"import os, signal, sys, time\n{code}")
    command = [sys.executable, "-P", interpreter.__file__, "job.py", *arguments]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=folder, env=os.environ | variables, text=True, **streams)


@pytest.mark.parametrize("served", [True, False])
def test_a_job_gets_its_callers_streams_folder_and_variables_and_gives_its_code(served, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "mine.py").write_text("NAME = 'mine'")
    code = "import mine; print('pandas' in sys.modules, mine.NAME, input(), *sys.argv[1:], os.environ['X'])"
    with preloaded(["market"], []) if served else nullcontext():
        job = start(tmp_path, code, "a b", X="é", PYTHONPATH=str(tmp_path / "own"))
        assert job.communicate("line\n") == (f"{served} mine line a b é\n", "")
        assert job.returncode == 0
        for code, status, said in [
            ("sys.exit(3)", 3, ""),
            ("sys.exit('why')", 1, "why"),
            ("1 / 0", 1, "Zero"),
        ]:
            job = start(tmp_path, code)
            assert said in job.communicate()[1]
            assert job.returncode == status


def test_a_job_that_is_killed_fails_and_the_next_is_served(tmp_path):
    with preloaded(["market"], []):
        job = start(tmp_path, "os.kill(os.getpid(), signal.SIGKILL)")
        assert "out of memory" in job.communicate()[1]
        assert job.returncode == 1
        assert start(tmp_path, "print('pandas' in sys.modules)").communicate()[0] == "True\n"


def test_killing_the_caller_kills_the_job(tmp_path):
    with preloaded(["market"], []):
        job = start(tmp_path, "print(os.getpid(), flush=True); time.sleep(60); print('survived')")
        assert int(job.stdout.readline()) != job.pid
        job.kill()
        assert job.communicate()[0] == ""


def test_jobs_start_by_themselves_once_the_server_is_gone(tmp_path):
    with preloaded(["market"], []):
        server = int(start(tmp_path, "print(os.getppid())").communicate()[0])
        assert server != os.getpid()
        os.kill(server, signal.SIGKILL)
        with suppress(ChildProcessError):
            os.waitid(os.P_PID, server, os.WEXITED | os.WNOWAIT)
        assert start(tmp_path, "print('pandas' in sys.modules)").communicate()[0] == "False\n"


def test_a_folder_too_deep_for_a_socket_means_no_server(tmp_path, monkeypatch):
    (deep := tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(deep))
    with preloaded(["market"], []):
        assert start(tmp_path, "print('pandas' in sys.modules)").communicate()[0] == "False\n"
    assert not list(deep.iterdir())


def test_the_memory_of_the_waiting_process_does_not_pass_for_the_jobs(tmp_path):
    with preloaded([], [str(tmp_path / "job.tsv"), str(tmp_path / "never_ran.tsv")]):
        (tmp_path / "job.tsv").write_text("s\th:m:s\tmax_rss\tcpu_time\n3.5\t0:00:03\t9.1\t0.02\n")
        folder = Path(os.environ[interpreter.SERVER]).parent
    assert (tmp_path / "job.tsv").read_text() == "s\th:m:s\tmax_rss\tcpu_time\n3.5\t0:00:03\tNA\tNA\n"
    assert not folder.exists()
    assert interpreter.SERVER not in os.environ
