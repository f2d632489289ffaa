"""Writes engineering.xlsx: made-up assignments of every service, as an engineer might keep them.

A row whose remark starts with "Planted" has the mistake that the remark describes.
"""

from datetime import datetime
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

# Each sheet is a header and its rows, with | between the cells.
SHEETS = {
    "Mobile and broadcast": """
Lic. No|Service|Tx Freq (MHz)|Emission|Ch. Spacing (kHz)|Mod.|Audio (Hz)|Pk Dev. (kHz)|Baud|Data Rate (bps)|FSK Shift (Hz)|Remarks
LM-101|Land mobile|453.1|11K0F3E|12.5|FM|300-3000|2.5||||
LM-101|Land mobile|458.1|11K2F3E|12.5|FM|300-3000|±2.5 max||||
LM-102|Land mobile|154.6|16K0F3E|25|FM|3000|2.5/5||||Two settings
LM-103|Land mobile|461.2|16K0F3E|12.5|FM|3000|2.5||||Planted: narrowbanded, but the designator was not changed
LM-104|Land mobile|451.3|7K60FXE|12.5|4FSK||1.944|4800|9600||DMR
LM-105|Land mobile|851.5|8K10F1E|12.5|C4FM||1.8||9600||P25
LM-106|Land mobile|452.4|4K00F1E|6.25|4-level FSK||1.05||4800||NXDN
LM-107|Land mobile|452.6|4K00F1E|12.5|4FSK||1.944||9600||Planted: NXDN's designator on a DMR set
LM-108|Land mobile|463.5|7K60F3E|12.5|4FSK||||||Planted: an analogue class on a digital set
LM-109|Land mobile|457.5|9K60F1D|12.5|GFSK||2.4|4k8|||Telemetry
LM-110|Land mobile|458.5|20K0F1D|25|GMSK BT=0.5|||19200 bps|||Telemetry
LM-111|Land mobile|153.3|12K0F1D|25|FSK||4.5|1200|||Paging
LM-112|Land mobile|869.5|125KF1D||LoRa||||5470||
LM-113|Land mobile|150.85|8K00F3E|25|FM|3000|5||||Planted: the factor of two is forgotten
LM-114|Land mobile|154.2|11K0F3E|25|FM||5||||Planted: too narrow for its deviation, whatever the audio
MM-201|Maritime|156.8|16K0G3E|25|PM|3000|≤5||||
MM-202|Maritime|8.291|2K70J3E||USB|0.3~3 kHz|||||
MM-203|Maritime|0.518|304HF1B||FSK|||100||170|NAVTEX
MM-204|Maritime|8.4165|304HF1B||FSK|||100||85|Planted: the deviation typed as the shift
MM-205|Maritime|161.975|16K0F1D|25|GMSK||||9600||AIS
MM-206|Maritime|406.025|16K0G1D||BPSK||||400||Distress beacon
MM-207|Maritime|4.125|2K70A3E||USB|300-3000|||||Planted: the class of AM on a sideband
AE-301|Aeronautical|118.1|6K00A3E|25|AM|3000|||||
AE-302|Aeronautical|132.005|5K00A3E|25/8.33|AM|2500|||||
AE-303|Aeronautical|131.725|13K0A2D|25|AM-MSK||||2400||ACARS
AE-304|Aeronautical|136.975|14K0G1D|25|D8PSK|||10500|31500||VDL mode 2
AE-305|Aeronautical|8.906|2K80J3E||SSB|300 to 3000|||||
AE-306|Aeronautical|124.35|60K0A3E||AM|3000|||||Planted: the point has slipped
BC-401|Broadcasting|99.7|256KF8E|200|FM|50 Hz - 15 kHz|75||||Stereo
BC-402|Broadcasting|104.1|180KF3E|100|FM|15000|75||||
BC-403|Broadcasting|1.062|9K00A3E|9|AM|4500|||||
BC-404|Broadcasting|91.3|180KF3E|200|FM|15000|75000||||Planted: hertz in a column of kilohertz
AT-501|Amateur|14.06|100HA1A||CW|||20|||
AT-502|Amateur|145.5|16K0F3E|25|FM|3000|10 kHz p-p||||
AT-503|Amateur|145.0|61K0F3E|20|FM|3000|5||||Planted: two digits have changed places
""",
    "Links and satellite": """
Lic. No|Service|Freq. (GHz)|Emission|Alloc. BW (MHz)|MODCOD|Sym. Rate (Msym/s)|Info Rate (Mbps)|FEC|Roll-off|Remarks
FX-601|Fixed|7.442|28M0D7W|28|256QAM XPIC|24.3|360||0.15|
FX-602|Fixed|18.14|56M0D7W|56|4QAM to 2048QAM||480|Auto||Adaptive
FX-603|Fixed|11.245|40M0D7W|40|128QAM||200|||
FX-604|Fixed|23.03|7M00D7W|7|16QAM|6|||15|
FX-605|Fixed|38.2|28M0D7W|56|QPSK-1024QAM (ACM)|49.5||1/2-9/10|0.13|Planted: the channel was doubled, the designator was not
FX-606|Fixed|6.775|28M0F3E|28|256QAM|24.3|||0.15|Planted: the class was copied from a voice row
FX-607|Fixed|14.921|14M0D7W|14|64QAM|12.1|65||0.15|
FX-608|Fixed|73.5|250MD7W|250|64QAM||1000|||
ES-701|Satellite|14.125|36M0G7W|36|DVB-S2 8PSK|30||3/4|0.2|
ES-702|Satellite|14.21|30M0G7W|36|DVB-S2 8PSK|30||3/4|0.2|Planted: the roll-off is left out
ES-703|Satellite|6.105|1M84G7D|2|QPSK||2.048|3/4|0.35|
ES-704|Satellite|6.11|1M38G7D|2|QPSK||2.048|3/4|0.35|Planted: the code rate is left out
ES-705|Satellite|6.115|2M00G7D|2.1|QPSK ¾ RS||2.048||0.35|
ES-706|Satellite|14.3|1M58G7D|1.6|QPSK||2.048|TPC 7/8|35|
ES-707|Satellite|14.31|6M00G7W|6|QPSK|5|45||0.2|Planted: a bit rate that these symbols cannot carry
ES-708|Satellite|29.75|10M5G7W|10.5|16APSK 2/3|10|||0.05|
ES-709|Satellite|1.64|9K00G1W||O-QPSK||0.0036|1/2||Filed by its channel
TV-801|Broadcasting|0.575|6M00C7W|6|8VSB|10.762238|19.39||0.115|
PM-901|Land mobile|0.3925|21K0D1W|0.025|π/4 DQPSK|0.018|0.036||0.35|TETRA
""",
    "Radar and broadband": """
Lic. No|Service|Freq. (MHz)|Emission|Nec. BW (MHz)|PW (µs)|Rise Time (µs)|Chirp BW (MHz)|No. of Subcarriers|SCS (kHz)|Remarks
RL-011|Radiolocation|2800|3M00P0N|3|1|1||||
RL-012|Radiolocation|9410|30M0P0N|30|0.1/0.3/1.0|||||Three pulse lengths
RL-013|Radiolocation|5625|5M66P0N|5.66|1|0.1||||
RL-014|Radiolocation|3050|153MQ3N|153|1|0.4|150|||
RL-015|Radiolocation|24125|200MF3N|200|||200|||FMCW
RL-016|Radiolocation|1300|2M00Q3N||50||10|||Planted: worked out from the pulse, without its sweep
MB-021|Mobile broadband|1842.5|20M0W7D|20||||1200|15|LTE, by its channel
MB-022|Mobile broadband|3550|98M3W7D|98.28||||3276|30|NR
MB-023|Mobile broadband|2655|9M00W7D|9||||600|15|
MB-024|Mobile broadband|5180|16M6D7D|16.6||||52|312.5|
""",
}


def cell_value(text):
    """A number as a number, and an empty text as an empty cell."""
    try:
        return float(text)
    except ValueError:
        return text or None


def main():
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "spectrum-audit"
    book.properties.created = datetime(2026, 1, 1)
    for title, table in SHEETS.items():
        sheet = book.create_sheet(title)
        for line in table.strip().splitlines():
            sheet.append([cell_value(text) for text in line.split("|")])
        sheet.freeze_panes = "B2"
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.column_dimensions[cell.column_letter].width = 55 if cell.value == "Remarks" else 16
    book.save(Path(__file__).with_name("engineering.xlsx"))


if __name__ == "__main__":
    main()
