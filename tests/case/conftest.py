import pytest


@pytest.fixture
def scenario(tmp_path):
    """Writes a scenario of these changes. `files` are written beside it, each as NAME.csv."""

    def write(*changes, name="mine", head="", **files):
        for stem, text in files.items():
            (tmp_path / f"{stem}.csv").write_text(text, encoding="utf-8")
        text = head + "".join(f"\n[[change]]\n{change}\n" for change in changes)
        (tmp_path / f"{name}.toml").write_text(text, encoding="utf-8")
        return tmp_path / f"{name}.toml"

    return write
