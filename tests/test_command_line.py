import os
import subprocess
import sys

import pytest

from fatiguekit.__main__ import main

TABLE = "Stress amplitude (MPa),Nf\n400,31000\n400,44000\n350,98000\n300,410000\n"


def test_it_prints_the_answer_on_a_console_that_knows_only_ascii(tmp_path):
    (tmp_path / "钛.csv").write_text(TABLE)
    command = [sys.executable, "-m", "fatiguekit", tmp_path / "钛.csv"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, "")
    assert "R90C95" in done.stdout
    assert "R = -1 was assumed" in " ".join(done.stdout.split())


def test_it_writes_the_report(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(TABLE)
    main([str(tmp_path / "a.csv"), "-o", str(tmp_path / "a.html"), "--stress-ratio", "0.1"])
    page = (tmp_path / "a.html").read_text("utf-8")
    assert page.index("Design values at R = 0.1") < page.index("<img") < page.index("Details")
    assert "a.html" in capsys.readouterr().out


@pytest.mark.parametrize(("more", "words"), [([], "missing.csv"), (["-o", "tests.xlsx"], "must end in .html")])
def test_a_mistake_is_one_message_and_no_traceback(more, words, capsys, tmp_path):
    with pytest.raises(SystemExit) as stop:
        main([str(tmp_path / "missing.csv"), *more])
    assert stop.value.code
    assert words in capsys.readouterr().err
