import json
import os
import subprocess

import pytest

_VALIDATE = """
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[1]));
require("gltf-validator").validateBytes(bytes).then(report => console.log(JSON.stringify(report.issues.messages)));
"""


@pytest.fixture
def validator_errors():
    """The Khronos validator's errors for a file. GLTF_VALIDATOR is a folder that holds its node_modules."""
    folder = os.environ.get("GLTF_VALIDATOR")
    if not folder:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("GLTF_VALIDATOR is not set")

    def errors(path):
        done = subprocess.run(["node", "-e", _VALIDATE, path], cwd=folder, capture_output=True, check=True)
        return [message for message in json.loads(done.stdout) if message["severity"] == 0]

    return errors
