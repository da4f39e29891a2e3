import os
import subprocess
import sys
from pathlib import Path

import pytest
from stored_studies import store

MAIN = "import sys; from angeltruss.cli.main import main; sys.exit(main())"


def command(*words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
    line = [sys.executable, "-c", MAIN, *map(str, words)]
    return subprocess.run(line, stdout=stdout, stderr=stderr, env=os.environ | environment)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return store(tmp_path_factory.mktemp("study"), {"屋根": {"Ферма": [200], "ga": [300]}}).path


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("words", ["--help", "compare {}", "compare {} --format markdown"])
def test_a_closed_pipe_is_no_error(study, closed_pipe, words):
    done = command(*(word.format(study) for word in words.split()), stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_closed_pipe_loses_no_work(tmp_path, closed_pipe):
    words = ["optimize", "ten-bar", "--budget", 20, "--out", tmp_path / "run"]
    assert command(*words, stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert list((tmp_path / "run" / "runs").glob("*.parquet"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_reported(study):
    with Path("/dev/full").open("wb") as full:
        done = command("compare", study, "--format", "markdown", stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith(b"error: the output cannot be written")


@pytest.mark.parametrize("style", ["markdown", "latex", "csv"])
def test_documents_are_utf_8_in_any_locale(study, style):
    done = command("compare", study, "--format", style, PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert set("屋根") <= set(done.stdout.decode("utf-8"))  # LaTeX has a command round each


def test_plain_text_spells_out_what_the_locale_lacks(study):
    done = command("compare", study, PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert r"\u5c4b\u6839" in done.stdout.decode("cp1252")
