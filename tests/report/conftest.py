import re
from pathlib import Path

import pytest


@pytest.fixture
def notices(cli, write):
    """Audit a register in parts, and give the text of each part's letter."""

    def notices(content, *options, by="licensee"):
        cli("run", write(content), "--split-by", by, *options)
        pages = {path.parent.name: path.read_text("utf-8") for path in Path().glob("*/split/*/notice.html")}
        return {name: re.sub(r"(?s)<style>.*</style>|<[^>]*>", "", page) for name, page in pages.items()}

    return notices
