"""The checks that keep the project honest can themselves fail."""

import shutil
import sys

import pytest

from harness import BUILD, ROOT, run


def outcome(tests, **settings):
    done = run(sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider",
               ROOT / "tests/e2e" / tests, env=settings, status=None)
    return done.returncode, done.stdout


def test_missing_samples_skip_their_tests_but_fail_ci():
    status, printed = outcome("store/test_samples.py", STARCAT_SAMPLES="", CI="")
    assert status == 0 and " skipped" in printed
    status, printed = outcome("store/test_samples.py", STARCAT_SAMPLES="", CI="true")
    assert status == 1 and "CI needs the folder of samples" in printed


@pytest.mark.parametrize("tests, what", [("clients/test_sql.py", "SQLite"),
                                         ("postgres", "PostgreSQL")])
def test_a_missing_sql_extension_fails_ci(tmp_path, tests, what):
    (tmp_path / "clients").mkdir()
    (tmp_path / "clients/python").symlink_to(BUILD / "clients/python")
    status, printed = outcome(tests, STARCAT_BUILD=tmp_path, CI="true")
    assert status == 1 and f"CI needs a build with {what}" in printed


@pytest.mark.parametrize("changes, compiles", [
    ({"search.hpp": "  bool novel = false;\n", "starcat.fbs": "  novel: bool;\n"}, True),
    ({"search.hpp": "  bool novel = false;\n"}, False),
    ({"starcat.fbs": "  novel: bool;\n"}, False),
])
def test_an_option_that_the_wire_would_drop_does_not_compile(tmp_path, changes, compiles):
    folder = shutil.copytree(ROOT / "protocol", tmp_path / "protocol")
    for name, line in changes.items():
        start = "struct Nearest {\n" if name == "search.hpp" else "table Nearest {\n"
        (folder / name).write_text((folder / name).read_text().replace(start, start + line))
    run("flatc", "--cpp", "--scoped-enums", "starcat.fbs", cwd=folder)
    fields = run(sys.executable, "generate_fields.py", "starcat.fbs", cwd=folder).stdout
    (folder / "starcat_fields.h").write_text(fields)
    done = run("c++", "-std=c++20", "-fsyntax-only", "-I", tmp_path, "-I", ROOT,
               folder / "encode.cpp", status=None)
    assert (done.returncode == 0) == compiles, done.stderr
    assert compiles or "Nearest" in done.stderr
