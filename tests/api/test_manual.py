"""The curl commands of docs/api.md, run as printed against the first release's laboratory, give the answers printed."""

import json
import os
import re
from hashlib import sha256
from zipfile import ZipFile

from tests.server import prepare, serving
from tests.tools import ROOT, run

EXAMPLES = re.findall(r"```sh\n(.+?)```(?:\s+```json\n(.+?)```)?", (ROOT / "docs/api.md").read_text("utf-8"), re.S)


def cut_down(answer, printed):
    if isinstance(printed, dict):
        return {key: cut_down(answer[key], part) for key, part in printed.items()}
    if isinstance(printed, list):
        return [cut_down(*pair) for pair in zip(answer, printed, strict=True)]
    return answer


def test_the_examples_work(tmp_path):
    with ZipFile(ROOT / "tests/old_data/0.1.0/data-folder.zip") as archive:
        archive.extractall(tmp_path)
    token = prepare(tmp_path, "print(accounts.token_create(Cast.existing().analyst, 'Manual', PASSWORD))").strip()
    with serving(tmp_path) as server:
        variables = os.environ | {"API": f"{server.address}/api/v1", "TOKEN": token, "no_proxy": "*"}
        for command, printed in EXAMPLES:
            done = run("sh", "-c", command, cwd=tmp_path, env=variables)
            assert done.returncode == 0, done.stderr
            if printed:
                answer = json.loads(done.stdout)
                assert cut_down(answer, json.loads(printed)) == json.loads(printed), command
                if answer.get("state") == "draft":
                    variables["DRAFT"] = str(answer["id"])
                if "/protocols" in command:
                    protocol = answer["items"][0]
                    variables["PROTOCOL"] = str(protocol["id"])
    assert len(EXAMPLES) == 9
    assert sha256((tmp_path / "protocol.pdf").read_bytes()).hexdigest() == protocol["sha256"]
