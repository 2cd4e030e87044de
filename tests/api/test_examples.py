"""The examples of docs/api.md, one after another, with the answers that it shows."""

import json
import re
import shlex
from argparse import ArgumentParser
from pathlib import Path
from string import Template

from scheduling.models import Run

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def curl(client, command):
    parser = ArgumentParser(exit_on_error=False)
    parser.add_argument("program", choices=["curl"])
    parser.add_argument("url")
    parser.add_argument("-H", action="append", dest="headers")
    parser.add_argument("-X", dest="method")
    parser.add_argument("-d", dest="body", default="")
    call = parser.parse_intermixed_args(shlex.split(command.replace("\\\n", "")))
    headers = dict(header.split(": ") for header in call.headers)
    content_type = headers.pop("Content-Type", "application/x-www-form-urlencoded")
    method = call.method or ("POST" if call.body else "GET")
    return client.generic(method, call.url, call.body, content_type, headers=headers).json()


def shortened_like(shown, answer):
    if isinstance(shown, dict):
        return {key: shortened_like(shown[key], answer[key]) for key in shown if key in answer}
    if isinstance(shown, list) and len(shown) == len(answer):
        return list(map(shortened_like, shown, answer))
    return answer


def test_each_example_gives_the_answer_that_is_shown(client, as_planner, as_engineer, demo):
    examples = re.findall(r"```sh\n([^`]+)```\n```json\n([^`]+)```", PAGE)
    assert len(examples) == PAGE.count("curl ") > 0
    names = {"SITE": "", "PLANNER": as_planner.token, "ENGINEER": as_engineer.token, "STOPE": demo.fill("1-1").pk}
    for command, shown in examples:
        answer, shown = curl(client, Template(command).substitute(names)), json.loads(shown)
        assert shortened_like(shown, answer) == shown, (command, answer)
        if answer.get("status") == "queued":
            names |= {"RUN": answer["id"], "SCHEDULE": demo.work_off(Run(pk=answer["id"])).pk}
