import os
import subprocess

import pytest


@pytest.fixture
def run(tmp_path):
    """Run a command away from the checkout, and return what it prints."""

    def run(*command, status=0, **environment):
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(
            list(map(str, command)),
            cwd=tmp_path,
            env=inherited | {name: str(value) for name, value in environment.items()},
            capture_output=True,
            text=True,
            timeout=600,
        )
        output = done.stdout + done.stderr
        assert done.returncode == status, output
        assert "Traceback" not in output, output
        return output

    return run
