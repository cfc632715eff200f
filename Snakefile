import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.20")

ROOT = Path(workflow.basedir)
if (ROOT / "src").is_dir():
    sys.path.insert(0, str(ROOT / "src"))


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/abry.smk"
include: "workflow/rules/donnat.smk"
include: "workflow/rules/johnson.smk"
include: "workflow/rules/champredon.smk"
include: "workflow/rules/perriens.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/own.smk"


rule all:
    default_target: True
    input:
        everything(),


for target, files in TARGETS.items():

    rule:
        name:
            target
        input:
            files,
