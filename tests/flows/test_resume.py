import json

# Says so once the first checkpoint is on disk, and waits to be killed.
WAIT_AT_CHECKPOINT = """
import threading
from tasks.runtime.checkpoints import _CheckpointWriter
write = _CheckpointWriter._write
def held(*arguments):
    write(*arguments)
    print("checkpointed", flush=True)
    threading.Event().wait()
_CheckpointWriter._write = held
"""


def test_a_killed_command_is_resumed(desk):
    with desk.start("plan legs.csv", WAIT_AT_CHECKPOINT) as process:
        line = process.stdout.readline()
        process.kill()
    assert line == "checkpointed\n"
    (killed,) = json.loads(desk.run("runs --json").stdout)
    assert killed["status"] == "interrupted"

    (desk.folder / "legs.csv").unlink()
    resumed = desk.run("resume latest")
    assert resumed.returncode == 0, resumed.stderr
    assert "CA goes on from its checkpoint" in resumed.stderr
    wanted = {"run_id": killed["run_id"], "status": "done", "legal": True, "uncovered": []}
    assert desk.summary().items() >= wanted.items()
    assert desk.run("verify latest").returncode == 0
