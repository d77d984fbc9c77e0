from pathlib import Path

from tests.support import synthetic


def test_train_and_adapt_give_advice_and_keep_their_inputs(cli):
    entries = synthetic.entries("abc", seconds=3, sensors=False)
    synthetic.write_dataset(Path("all"), entries[:4])
    synthetic.write_dataset(Path("own"), entries[::2])
    assert "people left out in turn, 4 of 4 motions" in cli("train", "all", "-o", "all.json", "--unit", "motion").out
    assert "New: c\n" in cli("adapt", "all.json", "own", "-o", "own.json").out
    result = cli("adapt", "all.json", "own", "-o", "own.json", "--json").json
    assert (result["added"], result["advice"]["record_next"]) == (["c"], ["c"])
    for output in ("all.json", "own/index.csv", "own/kind0_take0.csv"):
        refused = cli("adapt", "all.json", "own", "-o", output)
        assert (refused.code, "is one of the inputs" in refused.err) == (2, True)


def test_a_study_of_one_simulated_person_says_so(cli):
    assert cli("simulate", "lui", "-o", "lui", "--people", 1, "--rounds", 2, "--json").json["recordings"] == 48
    result = cli("study", "lui", "-o", "study.html", "--jobs", 1, "--json")
    assert (result.json["simulated"], list(result.json["splits"]), result.json["tests"]) == (True, ["personal"], [])
    assert "Nobody could be left out" in result.err
    assert "Simulated data" in Path("study.html").read_text(encoding="utf-8")
