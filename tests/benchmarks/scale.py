"""The peer's one check in frictionless, with its limit on errors lifted: scale.py REGISTER.csv"""

import sys
from pathlib import Path

from frictionless import Checklist, Resource, Schema
from pattern import PATTERN

if __name__ == "__main__":
    with Path(sys.argv[1]).open(encoding="utf-8") as file:
        names = file.readline().strip().split(",")
    constraints = {"designator": {"required": True, "pattern": PATTERN}}
    fields = [{"name": name, "type": "string", "constraints": constraints.get(name, {})} for name in names]
    register = Resource(sys.argv[1], schema=Schema.from_descriptor({"fields": fields}))
    report = register.validate(Checklist(), limit_errors=sys.maxsize)
    assert report.stats["errors"] > 100, "the check did not run"
