"""The peer's one check in frictionless, with its limit on errors lifted: scale.py REGISTER.csv"""

import sys

from frictionless import Checklist, Detector, Resource
from pattern import PATTERN

if __name__ == "__main__":
    patch = {"fields": {"designator": {"constraints": {"required": True, "pattern": PATTERN}}}}
    register = Resource(sys.argv[1], detector=Detector(field_type="string", schema_patch=patch))
    report = register.validate(Checklist(), limit_errors=sys.maxsize)
    assert report.stats["errors"] > 100, "the check did not run"
