from pathlib import Path

import pytest

REGISTER = "Art,M,Hub\n16K0N3E,,\n16K0F3E,3000,2.5\n"
COLUMNS = '[columns]\ndesignator = "Art"\ndeviation_khz = "Hub"\n'


@pytest.mark.parametrize(
    ("config", "options", "status"),
    [
        ("", "", 1),
        ("", "--fail-on never", 0),
        ("", "--ignore bandwidth-mismatch", 0),
        ("", "--ignore bandwidth-mismatch --fail-on warning", 1),
        ("", "--select class-inconsistent,designator-missing", 0),
        ("", "--tolerance 50", 0),
        ('fail-on = "never"', "", 0),
        ('fail_on = "never"', "--fail-on error", 1),
        ('severity = {bandwidth-mismatch = "note"}', "", 0),
        ('ignore = ["bandwidth-mismatch"]\nseverity = {class-inconsistent = "error"}', "", 1),
        ('ignore = "bandwidth-mismatch"', "--select bandwidth-mismatch", 1),
    ],
)
def test_exit_status(cli, write, config, options, status):
    write(f"{config}\n{COLUMNS}".encode("utf-8-sig"), "audit.toml")
    assert cli("run", write(REGISTER), "-o", "r.csv", *options.split()).status == status


def test_paths_are_relative_to_the_file_that_gives_them(cli, write):
    Path("nightly").mkdir()
    config = write('output = ["r.md"]\nquiet = true\n' + COLUMNS, "nightly/settings.toml")
    assert cli("run", write(REGISTER), "--config", config) == (1, "", "")
    assert Path("nightly/r.md").exists()


@pytest.mark.parametrize(
    ("config", "says"),
    [
        ("tolerence = 1", "audit.toml: unknown key 'tolerence'. Did you mean 'tolerance'?"),
        ('ignore = ["designator-untidey"]', "Did you mean 'designator-untidy'?"),
        ('severity = {rate-mismach = "note"}', "Did you mean 'rate-mismatch'?"),
        ('severity = {rate-mismatch = "fatal"}', "Choose from: error, warning, note."),
        ('tolerance = "5"', "tolerance: must be a number"),
        ("quiet = 1", "must be true or false"),
        (
            "band_limits = [{from_mhz = 2, to_mhz = 1, limit_mhz = 1}]",
            "band_limits[1]: from_mhz must be below",
        ),
        ("band_limits = [{from_mhz = 2}]", "needs from_mhz, to_mhz"),
        ("band_limits = [5]", "must be a table"),
    ],
)
def test_a_faulty_file(cli, write, config, says):
    write(config, "audit.toml")
    run = cli("run", write(REGISTER))
    assert (run.status, says in run.err) == (2, True), run.err
