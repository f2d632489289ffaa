"""Registers with a key to their mistakes, which is model-labelled."""

import csv

import pytest

import spectrum_audit
from spectrum_audit.radio.lookup import hertz_of
from tests.support import CASES

KEYS = sorted((CASES / "keyed").glob("*-key.csv"))


@pytest.mark.parametrize("path", KEYS, ids=lambda path: path.stem)
def test_each_mistake_is_found_and_rightly_corrected(path):
    (register,) = path.parent.glob(path.name.replace("-key.csv", ".*"))
    findings = spectrum_audit.audit(register).findings
    with path.open(encoding="utf-8-sig", newline="") as file:
        keys = {int(key["row"]): key for key in csv.DictReader(file)}
    assert findings["row"].to_list() == [row for row, key in keys.items() if key["truth"] == "WRONG"]
    for finding in findings.to_dicts():
        key = keys[finding["row"]]
        if key["right_value"] and key["cell"] == "designator":
            assert hertz_of(finding["suggestion"]) == pytest.approx(hertz_of(key["right_value"]), rel=0.05)
        elif key["right_value"]:
            assert (finding["suggestion"], finding["correction"]) == (None, key["right_value"])
        elif key["cell"] != "designator":
            assert finding["correction"] is None
