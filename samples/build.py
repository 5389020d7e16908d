"""Writes the sample workbooks: python -m samples.build"""

from pathlib import Path

from checker.inputs.template import write_workbook
from samples import invented, published

if __name__ == "__main__":
    for name, sheets in (published.SAMPLES | invented.SAMPLES).items():
        write_workbook(Path(__file__).with_name(f"{name}.xlsx"), **sheets)
