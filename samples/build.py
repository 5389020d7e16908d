"""Writes the sample workbooks: python -m samples.build"""

from importlib.util import find_spec
from pathlib import Path

from checker.inputs.template import write_workbook
from samples import invented, published
from samples.line import write_line

if __name__ == "__main__":
    samples = published.SAMPLES | invented.SAMPLES
    if find_spec("openseespy"):
        samples["steel-grillage"] = invented.steel_grillage()
    else:
        print("steel-grillage.xlsx is left as it is. It needs: pip install -e '.[benchmark]'")
    write_line(Path(__file__).with_name("line.csv"), 40, mass_cases=True)
    for name, sheets in samples.items():
        write_workbook(Path(__file__).with_name(f"{name}.xlsx"), **sheets)
