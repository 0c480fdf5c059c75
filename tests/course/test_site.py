import pytest

from explorer.cli import main
from tests.browsing import Visitor


def test_a_lesson_shows_its_figures_and_formulas_from_files_alone(chromium, tmp_path):
    (tmp_path / ".gegenbauer-course").touch()
    (tmp_path / "01-interpolation.html").write_text("an earlier edition, with solutions")
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["site", str(tmp_path), "0", "--no-solutions"]) == 0
    assert (tmp_path / "notes.txt").exists() and not (tmp_path / "01-interpolation.html").exists()
    assert not any(b"Worked solution" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())

    reader = Visitor(chromium, "")
    reader.page.goto((tmp_path / "index.html").as_uri())
    reader.page.locator("article a", has_text="0. Ten minutes").click()
    reader.page.locator("mjx-container").first.wait_for()
    widths = reader.page.locator(".still img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert len(widths) == 4 and min(widths) > 300
    assert reader.page.locator("mjx-merror").count() == 0
    reader.close()
    assert reader.faults == []


@pytest.mark.parametrize(("lessons", "cause"), [([], "Name a new folder"), (["99"], "lesson must be one of")])
def test_a_folder_of_other_things_or_an_unknown_lesson_is_refused(tmp_path, capsys, lessons, cause):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", str(tmp_path / "new" if lessons else tmp_path), *lessons]) == 2
    assert cause in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
