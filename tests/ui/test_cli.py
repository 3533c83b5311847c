import os
import socket

import pytest
import streamlit.web.cli

from poi_ui import cli
from poi_ui.lifetime import limits


@pytest.fixture
def started(monkeypatch):
    """The arguments with which Streamlit would have been started."""
    calls = []
    monkeypatch.setattr(streamlit.web.cli, "main", calls.extend)
    monkeypatch.setenv(cli.DATA_VARIABLE, "")
    return calls


def test_it_listens_on_loopback_and_passes_on_the_file(started, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    cli.main([str(tmp_path / "t.csv"), "--port", "0"])
    assert "--server.address=127.0.0.1" in started
    assert os.environ[cli.DATA_VARIABLE] == str(tmp_path / "t.csv")


def test_a_missing_file_is_named(started, capsys):
    with pytest.raises(SystemExit):
        cli.main(["nowhere.csv"])
    assert "no file at nowhere.csv" in capsys.readouterr().err
    assert started == []


def test_a_port_in_use_is_named(started, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit):
        cli.main(["--port", str(taken.getsockname()[1])])
    assert "Try another --port" in capsys.readouterr().err


def test_the_limits_of_a_visit_are_flags(started, monkeypatch, capsys):
    for variable in (limits.IDLE_VARIABLE, limits.MEMORY_VARIABLE):
        monkeypatch.setenv(variable, "")
    cli.main(["--port", "0", "--idle-minutes", "0.5", "--memory-mb", "200"])
    assert (limits.idle_time(), limits.memory_budget()) == ("30 seconds", 200_000_000)
    for wrong in ("0", "nan", "soon"):
        with pytest.raises(SystemExit):
            cli.main(["--idle-minutes", wrong])
        assert "give a number above 0" in capsys.readouterr().err
