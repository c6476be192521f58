import os
import subprocess
import sys
from pathlib import Path

SCRIPT = "from crewplan.compiled import kernel\n@kernel\ndef double(x):\n    return 2 * x\nprint(double(21))\n"


def test_a_truncated_cache_is_compiled_again(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[1])}
    for damaged in ("nothing", "*.nbc", "*.nbi"):
        for file in tmp_path.rglob(damaged):
            file.write_bytes(file.read_bytes()[:40])
        assert subprocess.check_output([sys.executable, tmp_path / "script.py"], env=environment).strip() == b"42"
        assert [file.stat().st_size > 40 for file in tmp_path.rglob("*.nb?")] == [True, True]
