"""Import this first, so that what the audit is compared with does not pay for loading pandas either."""

import sys


class WithoutPandas:
    def find_spec(self, name, *_):
        if name in ("numpy", "pandas"):
            raise ModuleNotFoundError(f"No module named '{name}'", name=name)


sys.meta_path.insert(0, WithoutPandas())
