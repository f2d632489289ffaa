"""Write licences.csv and licences.xlsx: a made-up register with a sprinkling of faults.

The designators are written out here, not computed, so that the sample tests the tool.
"""

import csv
import random
from datetime import datetime
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

HEADERS = {
    "id": "Licence No",
    "holder": "Licensee",
    "service": "Service",
    "site": "Site",
    "frequency": "Frequency (MHz)",
    "designator": "Emission Designator",
    "channel": "Channel Width (kHz)",
    "M": "Max Mod Freq (Hz)",
    "lowest": "Min Mod Freq (Hz)",
    "D": "Peak Deviation (Hz)",
    "C": "Subcarrier (Hz)",
    "B": "Baud",
    "K": "K",
    "t": "Pulse Width (µs)",
    "R": "Bit Rate (Mbit/s)",
    "modulation": "Modulation",
    "system": "Technology",
}
PLACES = (
    *("Ashcombe", "Brindle Head", "Carrow", "Dunmere", "Elder Point", "Fallow Ridge", "Gullhaven"),
    *("Harrowgate Moor", "Kestrel Hill", "Lynmouth Sound", "Marsh End", "Northwold", "Saltcote", "Thornby"),
)
TRADES = {
    "Land mobile": ("LM", "Taxis", "Buses", "Security", "Quarries", "Water"),
    "Maritime": ("MA", "Harbour", "Ferries", "Pilots", "Marina"),
    "Aeronautical": ("AE", "Airfield", "Flying Club", "Heliport"),
    "Broadcast": ("BC", "Radio", "Community Sound"),
    "Microwave": ("FX", "Telecom", "Power", "Broadband"),
    "Cellular": ("CE", "Mobile", "Wireless"),
    "Radar": ("RL", "Port Control", "Weather Service"),
}
# How many, the service, the first channel and the step in MHz, the designator and its parameters.
KINDS = [
    (62, "Land mobile", 453.0, 0.0125, "11K0F3EJN", {"channel": 12.5, "M": 3000, "D": 2500}),
    (12, "Land mobile", 164.0, 0.0125, "11K2F3E", {"channel": 12.5, "M": 3000, "D": 2500}),
    (22, "Land mobile", 461.0, 0.0125, "7K60FXE", {"channel": 12.5}),
    (14, "Land mobile", 169.0, 0.0125, "11K0F3E", {"M": 3000}),
    (8, "Land mobile", 457.5, 0.0125, "11K9F1D", {"channel": 12.5, "D": 2400, "R": 0.0096}),
    (38, "Maritime", 156.05, 0.025, "16K0G3EJN", {"channel": 25, "M": 3000, "D": 5000}),
    (12, "Maritime", 4.065, 0.003, "2K70J3EJN", {"M": 3000, "lowest": 300}),
    (7, "Maritime", 4.1725, 0.0005, "304HF1BCN", {"B": 100, "D": 85}),
    (30, "Aeronautical", 118.0, 0.025, "6K00A3EJN", {"channel": 25, "M": 3000}),
    (5, "Aeronautical", 112.0, 0.05, "20K9A9WWF", {"M": 30, "D": 480, "C": 9960}),
    (5, "Aeronautical", 0.32, 0.001, "2K10A2AAN", {"M": 1000, "B": 20, "K": 5}),
    (16, "Broadcast", 88.1, 0.3, "256KF8EHF", {"M": 53000, "D": 75000}),
    (9, "Broadcast", 96.1, 0.2, "180KF3EGN", {"M": 15000, "D": 75000}),
    (6, "Broadcast", 0.999, 0.009, "9K00A3EGN", {"channel": 9, "M": 4500}),
    (26, "Microwave", 7128, 14, "28M0D7WET", {"channel": 28000, "R": 155, "modulation": "128QAM"}),
    (14, "Microwave", 17755, 27.5, "55M0D7W", {"channel": 55000, "R": 360, "modulation": "256QAM"}),
    (10, "Microwave", 22022, 7, "7M00G7W", {}),
    (9, "Radar", 2750, 5, "3M00P0NAN", {"t": 1, "K": 1.5}),
    (36, "Land mobile", 440.0, 0.0125, "11K2F2D", {}),
    (18, "Cellular", 1815, 1, "15M0G7W", {"system": "LTE"}),
    (7, "Radar", 9310, 5, "20M0P0N", {"t": 0.25}),
]
# The designator whose next licence gets the fault, and the cells that change.
FAULTS = [
    *[("11K0F3EJN", {"designator": "16K0F3EJN", "channel": None})] * 4,
    *[("11K0F3EJN", {"designator": "11KOF3EJN"})] * 3,
    ("11K0F3EJN", {"D": 2.5}),
    ("11K0F3EJN", {"designator": "16K0F3EJN", "D": 5000}),
    ("11K0F3EJN", {"designator": "11K0F3EJN / 7K60FXE"}),
    *[("7K60FXE", {"designator": "7K6FXE"})] * 2,
    ("7K60FXE", {"designator": None}),
    ("16K0G3EJN", {"designator": "25K0G3EJN"}),
    ("16K0G3EJN", {"designator": "16k0g3ejn"}),
    ("16K0G3EJN", {"D": "#REF!"}),
    ("304HF1BCN", {"D": 170}),
    ("6K00A3EJN", {"designator": "6A3"}),
    ("180KF3EGN", {"designator": "180HF3EGN"}),
    ("28M0D7WET", {"R": 0.155}),
    ("20M0P0N", {"designator": "20M0P1N"}),
    ("11K2F2D", {"designator": "112KF2D"}),
    ("15M0G7W", {"designator": "15K0G7W"}),
]


def licences():
    rng, rows = random.Random(1138), []
    for count, service, first, step, designator, parameters in KINDS:
        for _ in range(count):
            place = rng.choice(PLACES)
            rows.append(
                {
                    "holder": f"{place} {rng.choice(TRADES[service][1:])}",
                    "service": service,
                    "site": place if rng.random() < 0.7 else rng.choice(PLACES),
                    "frequency": round(first + step * rng.randrange(36), 4),
                    "designator": designator,
                    **parameters,
                }
            )
    rng.shuffle(rows)
    for number, row in enumerate(rows):
        row["id"] = f"{TRADES[row['service']][0]}-{20417 + 3 * number + rng.randrange(3)}"
    sound = list(rows)
    for designator, change in FAULTS:
        row = rng.choice([row for row in sound if row["designator"] == designator])
        sound.remove(row)
        row.update(change)
    return [list(HEADERS.values()), *([row.get(key) for key in HEADERS] for row in rows)]


def write(folder):
    rows = licences()
    with (folder / "licences.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    book = Workbook()
    book.properties.creator, book.properties.created = "spectrum-audit", datetime(2026, 1, 1)
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Licences", "B2"
    for row in rows:
        sheet.append(row)
    for cell in sheet[1]:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", start_color="DDE6F1")
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.column_dimensions[cell.column_letter].width = {"B": 32, "D": 18, "F": 21}.get(
            cell.column_letter, 13
        )
    book.save(folder / "licences.xlsx")


if __name__ == "__main__":
    write(Path(__file__).parent)
