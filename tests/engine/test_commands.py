"""`solve` and `verify`, as a user runs them."""

import json
import os
import signal
import subprocess
import sys

import pytest

from backfillplanner.cli import main
from tests.cases import CASES
from tests.engine.builders import SILO, case_data, crew, mixer, plan_data, stage, stope
from tests.processes import PATIENCE, ROOT, needs_posix

CASE = case_data(stope("A"), stope("B"), mixers=[mixer(silo=SILO)])
COMMAND = [sys.executable, "-m", "backfillplanner"]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs in a folder that holds case.json. Returns the exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.json").write_text(json.dumps(CASE))

    def run(line, **files):
        for name, data in files.items():
            (tmp_path / f"{name}.json").write_text(json.dumps(data))
        monkeypatch.setattr(sys, "argv", ["backfillplanner", *line.split()])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, *capsys.readouterr()

    return run


def test_solve_writes_a_plan_that_verify_accepts(command, tmp_path):
    status, out, error = command("solve case.json -o plan.json --generations 1 --seed 7")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (status, error) == (0, "")
    assert (plan["format"], plan["solver"], plan["seed"]) == ("backfill-plan/1", "ga", 7)
    assert out.startswith("Objective: 14\nTotal delay: 14 h\n")
    assert command("verify case.json plan.json") == (0, "The plan obeys every rule.\n" + out, "")


def test_totals_count_stopes_and_not_stages(command):
    case, plan = case_data(stope("A wall"), stage("A pour", "A wall")), plan_data({"A wall": 0, "A pour": 9})
    status, out, _ = command("verify case.json plan.json", case=case, plan=plan)
    assert status == 0
    assert "Stopes: 1, in 2 stages\nObjective: 2\n" in out


def test_solve_warns_of_a_stope_that_fits_no_gap(command):
    case = case_data(stope("A"), crews=[crew(outages_h=[[24 * day + 5, 24 * day + 24] for day in range(30)])])
    status, out, error = command("solve case.json -o plan.json --solver traditional", case=case)
    assert (status, "Total delay: 720 h" in out) == (0, True)
    assert "A waits 720 h and starts only at hour 720, because it fits no gap between the outages of Team" in error


def test_exact_tells_of_its_proof(command):
    assert "Lower bound: 14. No plan is better." in command("solve case.json -o plan.json --solver exact")[1]


def test_a_plan_can_be_improved_in_place(command, tmp_path):
    late = plan_data({"A": 0, "B": 50}, [("PM-1", "refill", 20)])
    assert command("solve case.json -o plan.json --from plan.json --generations 1", plan=late)[0] == 0
    assert json.loads((tmp_path / "plan.json").read_text())["figures"]["objective"] == 14


def test_the_papers_settings_are_taken_and_others_are_told_that_they_are_ignored(command, tmp_path):
    settings = "--generations 3 --population 4 --crossover-rate 0.5 --mutation-rate 1"
    assert command(f"solve case.json -o plan.json --solver paper {settings}")[::2] == (0, "")
    assert json.loads((tmp_path / "plan.json").read_text())["history"][-1]["generation"] == 3
    status, _, error = command("solve case.json -o plan.json --solver traditional --population 4")
    assert (status, error) == (0, "The solver traditional ignores --population.\n")


def test_a_unit_of_a_misspelt_kind_is_pointed_out(command):
    case = case_data(stope("A"), mixers=[mixer(), mixer("PM-2", kind="mixr")])
    status, _, error = command("solve typo.json -o plan.json --solver traditional", typo=case)
    assert (status, error) == (0, "PM-2 is not used, because no step needs a mixr.\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("none.json -o plan.json", "none.json: The file cannot be read"),
        ("bad.json -o plan.json", 'bad.json: stopes["A"].weight must be at least 0'),
        ("impossible.json -o plan.json", "impossible.json: This case is impossible. Stope A needs 2000 t"),
        ("case.json -o plan.json --from bad.json", "bad.json: The format is"),
        ("case.json -o plan.json --seconds 3601", "seconds must be from 0 to 3600"),
        ("case.json -o plan.json --seconds 1 --generations 1", "not allowed with"),
        ("case.json -o plan.json --solver paper --mutation-rate 2", "must be from 0 to 1"),
        ("case.json -o nowhere/plan.json --seconds 3600", "Cannot write nowhere"),
        ("case.json -o . --seconds 3600", "Cannot write ."),
        ("case.json -o case.json", "the command reads that file"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, tmp_path, arguments, message):
    files = {"bad": case_data(stope("A", weight=-1)), "impossible": CASE | {"stopes": [stope("A", 2000)]}}
    status, out, error = command(f"solve {arguments}", **files)
    assert (status, out) == (2, "")
    assert message in error
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.json", "case.json", "impossible.json"]
    assert json.loads((tmp_path / "case.json").read_text()) == CASE


def test_verify_lists_broken_rules_and_still_gives_the_figures(command):
    status, out, _ = command("verify case.json plan.json", plan=plan_data({"A": 0, "B": 4}))
    assert status == 1
    assert "The silo of PM-1 is 200 t short for stope B." in out
    assert "Total delay: 4 h" in out


def test_verify_of_a_plan_for_another_case(command):
    status, out, _ = command("verify case.json plan.json", plan=plan_data({"A": 0}))
    assert (status, out) == (1, "The plan is not valid:\n  Stope B is missing from the plan.\n")


def test_verify_loads_nothing_heavy(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(case_data(stope("A"))))
    (tmp_path / "plan.json").write_text(json.dumps(plan_data({"A": 0})))
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], "verify", tmp_path / "case.json", tmp_path / "plan.json"]
    imports = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, check=True).stderr.split()
    assert "pydantic" in imports
    assert not {"django", "numba", "ortools", "scipy"} & set(imports)


@needs_posix
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(command, tmp_path):
    case, plan = CASES / "busy-80.json", tmp_path / "plan.json"
    screen, terminal = os.openpty()
    line = [*COMMAND, "solve", case, "-o", plan, "--seconds", "3600"]
    with subprocess.Popen(line, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"objective" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
            os.close(screen)
    (tmp_path / "case.json").write_bytes(case.read_bytes())
    assert command("verify case.json plan.json")[0] == 0


def risky(spread):
    return case_data(stope("A", due_h=7), stope("B"), steps=[step | {"spread": spread} for step in CASE["steps"]])


def test_risk_prints_text_or_json(command):
    files = {"risky": risky(0.3), "plan": plan_data({"A": 0, "B": 4})}
    status, out, error = command("risk risky.json plan.json --runs 300 --seed 4 --json", **files)
    risk = json.loads(out)
    assert (status, error, risk["runs"], risk["seed"]) == (0, "", 300, 4)
    assert risk["planned"] < risk["mean"] < risk["p90"]
    assert [(stope["id"], "on_time" in stope) for stope in risk["stopes"]] == [("A", True), ("B", False)]
    assert "Replays: 10000. The figures hold if the plan is kept to." in command("risk risky.json plan.json")[1]


def test_risk_says_what_a_case_without_any_lacks(command):
    status, out, error = command("risk sure.json plan.json --json", sure=risky(0), plan=plan_data({"A": 0, "B": 4}))
    assert (status, json.loads(out)["p90"]) == (0, 4)
    assert 'Add "spread" to its steps' in error
    assert error in command("risk sure.json plan.json")[1]


@pytest.mark.parametrize(
    ("spread", "second_start", "flags", "named"),
    [
        (-0.1, 4, "", "spread"),
        (30, 4, "", "spread"),
        (0.3, 4, "--runs 1000001", "runs must be from 1 to 1000000"),
        (0.3, 4, "--runs 0", "runs must be from 1"),
        (0.3, 4, "--seed -1", "seed must be from 0"),
        (0.3, 1, "", "plan.json: Only a plan that obeys every rule can be replayed. PM-1"),
    ],
)
def test_risk_refuses_by_name(command, spread, second_start, flags, named):
    plan = plan_data({"A": 0, "B": second_start})
    status, out, error = command(f"risk risky.json plan.json {flags}", risky=risky(spread), plan=plan)
    assert (status, out) == (2, "")
    assert named in error


def test_a_robust_plan_is_written_with_its_expected_objective(command, tmp_path):
    status, out, error = command("solve risky.json -o plan.json --robust --generations 1", risky=risky(0.3))
    expected = json.loads((tmp_path / "plan.json").read_text())["expected_objective"]
    assert (status, error) == (0, "")
    assert f"Expected objective, if the plan is kept to: {round(expected, 2):g}" in out
    assert command("verify risky.json plan.json")[0] == 0
    assert "no spread and no repair time" in command("solve case.json -o plan.json --robust --generations 1")[2]
