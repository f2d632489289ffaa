"""Writes published.csv: a made-up register as regulators publish them, with no modulation parameters."""

import random
from pathlib import Path

# Technology, designators, and the band's lower edge in MHz.
KINDS = [
    ("LTE", ["10M0G7W", "20M0G7W"], 1805),
    ("WCDMA", ["5M00G7W"], 2110),
    ("", ["11K2F3E", "7K60FXE"], 451),
]
SLIPS = {30: "20K0G7W", 61: "200KG7W", 95: "112KF3E", 140: "11M2F3E"}


def main() -> None:
    chance = random.Random(1)
    lines = ["Licence No,Technology,Frequency (MHz),Emission"]
    for number in range(180):
        technology, designators, edge = KINDS[number % len(KINDS)]
        designator = SLIPS.get(number, chance.choice(designators))
        lines.append(f"P-{7000 + number},{technology},{edge + chance.randrange(40) / 4},{designator}")
    Path(__file__).with_name("published.csv").write_text("\n".join(lines) + "\n", "utf-8", newline="")


if __name__ == "__main__":
    main()
