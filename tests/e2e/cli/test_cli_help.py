"""What starcat says of itself is true: help, the manual page, completion, the docs and the demo."""

import re
import shlex

import numpy as np
import pytest
from astropy.io import fits

from harness import BUILD, ROOT, STARCAT, find_free_port, run, run_cli

COMMANDS = (
    "fetch import cone nearest rect box ellipse polygon field get xmatch guide sql "
    "status verify move drop reload watch keygen help"
).split()


def options_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text))


def offered(command):
    return set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", run_cli(command, "--help").stdout, re.M))


def completions(line):
    words = [str(STARCAT), *line.split(" ")]
    script = f"""
        source <({shlex.quote(words[0])} help --completion)
        COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1} COMP_LINE={shlex.quote(line)}
        _starcat "${{COMP_WORDS[0]}}"; echo "${{COMPREPLY[@]}}"
    """
    return set(run("bash", "-c", script).stdout.split())


def test_help_lists_the_commands_and_no_command_is_bad_usage(cli):
    text = cli("--help").stdout
    assert re.findall(r"^  (\w+)  +[A-Z]", text, re.M) == COMMANDS
    assert cli(status=2).stderr == text
    assert re.fullmatch(r"starcat \d+\.\d+\.\d+\n", cli("--version").stdout)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_completes_and_is_in_the_docs(command):
    assert completions(f"{command} --") == offered(command) | {"--help"}
    assert offered(command) <= options_in((ROOT / "docs/cli.md").read_text())


def test_the_completion_script_passes_shellcheck(cli):
    run("shellcheck", "--shell", "bash", "-", input=cli("help", "--completion").stdout)


def test_completion_knows_commands_choices_and_catalogues(make_store):
    store = make_store("ra,dec\n1,2\n")
    assert completions("") == set(COMMANDS)
    assert completions("cone a 1 -2 3 --sort ") == {"sep", "mag", "none"}
    assert completions("move a c") == {"core", "columns"}
    assert completions(f"cone --store {store} ") == {"stars"}


def test_the_manual_page_is_sound_roff_with_every_option(cli):
    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", input=cli("help", "--man").stdout)
    assert page.stderr == ""
    assert set().union(*map(offered, COMMANDS)) <= options_in(page.stdout)


# Never those of fetch, which would contact real archives.
@pytest.mark.parametrize("command", COMMANDS[COMMANDS.index("cone"):COMMANDS.index("verify")])
def test_the_examples_run_as_printed(cli, tycho2_daemon, tmp_path, command):
    (tmp_path / "targets.csv").write_text("name,ra,dec\nM31,10.6847,41.2687\n")
    pleiades = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 56.75, "CRVAL2": 24.12,
                "CRPIX1": 50, "CRPIX2": 50, "CDELT1": -0.01, "CDELT2": 0.01, "RADESYS": "ICRS"}
    fits.writeto(tmp_path / "image.fits", np.zeros((100, 100), "u1"), fits.Header(pleiades))
    examples = re.findall(r"^  starcat (.*)", cli("help", command).stdout, re.M)
    assert examples
    for example in examples:
        tycho2_daemon.cli(*shlex.split(example), cwd=tmp_path)


def test_the_demo_prints_guide_stars_and_its_suggestions_work(tycho2_store, tmp_path):
    folder = tmp_path / "it's a demo"
    folder.mkdir()
    (folder / "store").symlink_to(tycho2_store)  # so that it has nothing to import
    variables = {"STARCAT_DEMO": folder, "STARCAT_BUILD": BUILD}
    done = run(ROOT / "scripts/demo", tmp_path, env=variables)
    shown, suggestions = done.stdout.split("To try next")
    suggestions, console = suggestions.split("To see the field in the console")
    assert "1800-2202-1" in shown and "guider" in shown  # Alcyone
    script = "set -e; trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n"
    tried = run("bash", "-c", script + suggestions.split("\n", 1)[1], cwd=ROOT)
    assert "425-2502-1" in tried.stdout and "5949-2777-1" in tried.stdout
    assert (folder / "m31.svg").exists()

    _, start_daemon, start_web, address = [line.strip() for line in console.split("\n") if line]
    listen = f"127.0.0.1:{find_free_port()}"
    view = address.replace("127.0.0.1:8422/", f"{listen}/api/view")
    script += f"{start_daemon}\n{start_web} --listen {listen} &\n"
    script += f"curl -sf --noproxy '*' --retry 60 --retry-delay 1 --retry-connrefused '{view}'"
    assert '"stars":[{"id":"2801-2078-1"' in run("bash", "-c", script, cwd=ROOT).stdout
