import pandas as pd
import pytest

from nems_ethanol.validation import gather
from nems_ethanol.validation.check import Check


class Study:
    @staticmethod
    def checks():
        return [
            Check("A study (2000), Table 1", "near", "$/t", 10.5, 10.6, 0.25),
            Check("A study (2000), Table 2", "far", "$/t", 629_897, 529_897, 1000, "Items are missing."),
            Check("A study (2000)", "tiny", "", 2.5e-12, 3e-12, fitted=True),
        ]


@pytest.fixture
def one_study(monkeypatch):
    monkeypatch.setattr(gather, "STUDIES", (Study,))
    monkeypatch.setenv("COLUMNS", "80")


def test_every_study_is_recomputed_and_written(command, tmp_path):
    outcome = command("validate", "--json", "--out", tmp_path / "out")
    assert outcome.status == 0
    content, folder = outcome.json, tmp_path / "out"
    studies = " ".join(row["study"] for row in content["summary"])
    for name in ("Appendix I", "Breakeven", "Monge", "Marrison", "Martinez-Hernandez", "Policy", "Backcast"):
        assert name in studies
    checks = pd.read_csv(folder / "checks.csv")
    assert len(checks) == len(content["checks"]) == sum(row["figures"] for row in content["summary"])
    missed = (checks["model"] - checks["published"]).abs() > checks["tolerance"]
    assert missed.tolist() == (checks["verdict"] == "MISS").tolist()
    assert missed.sum() == sum(row["misses"] for row in content["summary"]) > 0
    assert set(checks["sample"]) == {"in sample", "out of sample"}
    assert set(checks.query("sample == 'in sample'")["verdict"]) == {"no target"}
    studies = checks[checks["source"].str.startswith("Policy")]
    assert {"ok", "MISS"} < set(studies["verdict"]) and studies["source"].nunique() == 11
    # Whatever their size, a waiver lowers the corn price and a mandate raises it.
    corn = studies[studies["figure"].str.startswith("Corn price")]
    assert (corn["model"] * corn["published"] > 0).all()
    assert pd.read_csv(folder / "backcast.csv")["year"].tolist() == list(range(2005, 2026))
    assert len(pd.read_csv(folder / "backcast_divisions.csv")) == 14 * 9
    assert content["backcast"][-1]["observed_plant_price"] is None
    page = (folder / "validation.html").read_text(encoding="utf-8")
    assert "Iowa plant price" in page and "West North Central" in page
    assert f"it matches {(checks['verdict'] == 'ok').sum()} and misses {missed.sum()}." in page


def test_a_miss_is_printed_plainly_and_the_status_is_zero(command, one_study):
    outcome = command("validate")
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert outcome.status == 0
    assert "Table 1: near ($/t) 10.5 10.6 0.1 0.25 out ok" in lines
    assert "Table 2: far ($/t) [1] 629,897 529,897 -100,000 1,000 out MISS" in lines
    assert "tiny 2.5e-12 3.0e-12 5.0e-13 none in" in lines
    assert "[1] Items are missing." in lines
    assert "A study (2000) 3 1 1 1 1" in lines
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_a_fitted_figure_cannot_be_given_a_target():
    with pytest.raises(ValueError, match="prove nothing"):
        Check("A study (2000)", "fitted", "", 1, 1, 0.1, fitted=True)


def test_a_users_folder_is_refused_before_any_work(command, tmp_path, monkeypatch):
    monkeypatch.setattr(gather, "validate", lambda: pytest.fail("The work began."))
    (tmp_path / "notes.txt").write_text("mine")
    outcome = command("validate", "--out", tmp_path)
    assert outcome.status == 2 and "--out" in outcome.err
    assert (tmp_path / "notes.txt").read_text() == "mine"
