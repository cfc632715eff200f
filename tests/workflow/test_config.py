import pytest

from rtflow.core.errors import InputError
from rtflow.workflow import comparable, settings


def with_policy(piece):
    return {"own": {"a": {"file": "a", "disease": "rsv", "scenarios": {"policies": {"b": [piece]}}}}}


BAD = [
    ({"donnat": {"not_pooled": ["Californai"]}}, "donnat.not_pooled"),
    (with_policy({"kind": "trigger"}), "above"),
    (with_policy({"kind": "trigger", "above": 5, "below": 9, "value": 0.5}), "policies.b: Its trigger stops below"),
    (with_policy({"kind": "table", "file": "absent.csv"}), "policies.b: .*absent.csv"),
    ({"sead": 1}, "sead: unknown key. Did you mean 'seed'"),
    ({"abry": {"sampler": {"drawz": 5}}}, "abry.sampler.drawz: unknown key"),
    ({"abry": {"penalties": {"lambda_o": -1}}}, "abry.penalties.lambda_o: -1"),
    ({"abry": {"penalties": {"lambda_o": float("nan")}}}, "abry.penalties.lambda_o: nan"),
    ({"abry": {"windows": [{"region": "France", "start": "2020-02-30", "days": 70}]}}, "abry.windows.0.start"),
    ({"abry": {"convergence": {"region": "Peru"}}}, "abry.convergence.region: 'Peru'"),
    ({"donnat": {"scenarios": {"groups": {"Peru": "US"}}}}, "donnat.scenarios.groups: 'Peru'"),
    ({"donnat": {"scenarios": {"policies": {"p": [{"kind": "step", "valeu": 1}]}}}}, "p.0.valeu: unknown key"),
    ({"perriens": {"horizon": 20}}, "perriens.scenarios.strict: The policy is -0.00\\d+ on 2021-08-31"),
    ({"champredon": {"priors": {"rho": ["uniform", 0, 2]}}}, "champredon.priors.rho"),
    ({"perriens": {"country": "Italy"}}, "(?s)perriens.policy: its default.*perriens.population.*upscale.recoveries"),
    ({"champredon": {"province": "BC"}}, "champredon.population: its default belongs"),
    ({"own": {"a": {"file": "a.csv"}}}, "own.a: needs either generation_time or disease"),
    ({"own": {"a": {"file": "a.csv", "disease": "flu"}}}, "own.a.disease: 'flu' is not one of"),
    ({"sources": {"a.csv": {"path": "a{1}.csv"}}}, "sources.a.csv.path: Snakemake takes braces"),
    ({"abry": {"cori": None}}, "'cori' is a required"),
]


@pytest.mark.parametrize(("changes", "words"), BAD)
def test_a_bad_setting_is_refused_by_name(root, changes, words):
    with pytest.raises(InputError, match=words):
        settings.resolve(root, changes)


def test_changes_keep_the_other_defaults(root, config):
    as_text = {"sensitivity": {"recoveries": ["10", "2.5"]}, "scenarios": {"loose": "null"}}
    changed = settings.resolve(root, {"abry": {"sampler": {"draws": "5e2"}}, "perriens": as_text})
    assert changed["perriens"]["sensitivity"]["recoveries"] == [10, 2.5]
    assert list(changed["perriens"]["scenarios"]) == ["strict", "gradual"]
    assert changed["abry"]["sampler"] == {**config["abry"]["sampler"], "draws": 500}


def test_no_job_starts_on_a_bad_config(snakemake, tmp_path):
    assert "Did you mean 'seed'" in snakemake(tmp_path, changes={"sead": 1}, fails=True)
    assert not (tmp_path / "results").exists()


def test_only_data_and_model_settings_make_a_paper_not_comparable(root, config):
    assert [key for paper in comparable.PAPERS for key in comparable.changed(root, config, paper)] == []
    india = [{"region": "India", "start": "2021-01-01", "days": 70}]
    changed = settings.resolve(root, {"seed": 5, "abry": {"windows": india, "sampler": {"draws": 900}}})
    assert comparable.changed(root, changed, "abry") == ["abry.windows"]
    assert changed["abry"]["convergence"]["region"] == "India"


def test_a_change_is_given_with_both_values_and_a_source_is_not_judged(root, tmp_path):
    (tmp_path / "mine.csv").write_text("later")
    sources = {"COVID19_Canada_2020-04-28.csv": {"path": str(tmp_path / "mine.csv")}}
    changed = settings.resolve(root, {"sources": sources, "champredon": {"lag": 7}})
    lag, source = comparable.changes(root, changed, "champredon")
    assert lag == {"kind": "setting", "key": "champredon.lag", "value": "7", "published": "10"}
    assert source["kind"] == "source" and "mine.csv" in source["value"]


def test_the_command_line_wins_over_the_folders_config_and_null_removes(snakemake, tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 3\nsimulated: true\ndonnat: {scenarios: {groups: {US: null}}}")
    saved = tmp_path / "results/simulated/provenance/config.yaml"
    snakemake(tmp_path, saved.relative_to(tmp_path), "--config", "seed=4", "abry={sampler: {draws: 900}}", small=False)
    found = settings.load(saved)
    assert (found["seed"], found["abry"]["sampler"]["draws"]) == (4, 900)
    assert list(found["donnat"]["scenarios"]["groups"]) == ["France", "California", "UK", "Spain"]


@pytest.mark.parametrize(
    ("text", "words"), [("a: [", "config.yaml is not valid YAML"), ("sead:", "Did you mean 'seed'")]
)
def test_a_bad_config_in_the_folder_gets_a_clear_message(snakemake, root, tmp_path, text, words):
    (tmp_path / "config.yaml").write_text(text)
    printed = snakemake(tmp_path, small=False, fails=True, source=root / "tests" / "..")
    assert words in printed and "Traceback" not in printed


@pytest.mark.parametrize("file", ["Italy/hindsight_rt.csv", "Austria/hindsite_rt.csv"])
def test_a_file_for_a_name_that_the_config_lacks_has_no_rule(snakemake, tmp_path, file):
    printed = snakemake(tmp_path, "--dry-run", f"results/simulated/johnson/countries/{file}", fails=True)
    assert "Missing" in printed and "Traceback" not in printed
