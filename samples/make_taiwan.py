"""Writes taiwan.xlsx: a made-up register, laid out as an office in Taiwan might keep it."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

HEADER = [
    "序號",
    "電臺執照號碼",
    "設置者",
    "指配頻率(MHz)",
    "發射方式",
    "最高調變頻率",
    "最大頻率偏移",
    "頻道間隔",
    "備註",
]
ROWS = [
    ["專用無線電臺執照清冊（範例，內容均為虛構）"],
    [*[None] * 7, "單位：千赫"],
    HEADER,
    ["一、陸地行動業務"],
    [1, "範字第115001號", "範例甲客運", 150.125, "11K0F3E", 3, "±2.5", 12.5],
    [2, "同上", "同上", 150.275, "同上", 3, "±2.5", 12.5],
    [3, "範字第115002號", "範例乙保全", 467.5125, "16K0F3E", 3, 2.5, 25, "已換發窄頻機"],
    [4, "範字第115003號", "範例丙營造", "467.525、467.55", "11K0F3E及11K0F2D", 3, 2.5, 12.5],
    [5, "範字第115004號", "範例丁農場", 152.25, "11KOF3E", 3, 2.5, 12.5],
    [6, "範字第115005號", "範例戊物流", 153.1, "７Ｋ６０ＦＸＥ", "不適用", "不適用", 12.5],
    ["小計", "6 筆"],
    ["二、水上行動業務"],
    [7, "範字第115006號", "範例己航運", 156.6, "16K0F3E", 3, 5, 25],
    [8, None, None, 156.7, "160KF3E", 3, 5, "無"],
    [9, "範字第115007號", "範例庚漁業", 156.45, None, 3, 5, 25, "案卷調閱中"],
    [10, "範字第115008號", "範例辛港勤", 8.291, "2K70J3E", "無", "無", "無"],
    ["以下空白"],
    ["承辦人：", None, None, "科長："],
]


def main() -> None:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "執照清冊"
    for row in ROWS:
        sheet.append(row)
    for cells in ("A1:I1", "B13:B14", "C13:C14"):
        sheet.merge_cells(cells)
    for cell in (sheet["A1"], *sheet[3]):
        cell.font, cell.alignment = Font(bold=True), Alignment(horizontal="center")
    for letter in "BCDEFGHI":
        sheet.column_dimensions[letter].width = 19
    book.save(Path(__file__).with_name("taiwan.xlsx"))


if __name__ == "__main__":
    main()
