# The helpers that the rule files share.

import json
import os
import re

from rtflow.core.errors import RtflowError
from rtflow.core.files import file_name, plain_name
from rtflow.models.estimators import registry
from rtflow.scenarios import policy
from rtflow.workflow import code, comparable, own

PAPERS = comparable.PAPERS
PROVENANCE = ["<results>/provenance/config.yaml", "<results>/provenance/versions.csv"]
RECORDS = ["<results>/reproduction.csv", *PROVENANCE]  # What every paper's target ends with.
FINAL = {}  # The results of each part: a paper, the comparison, or the user's own data. Its rule file lists them.


def digest(script, model=None):
    """A param that changes with the content of a script, or of any module that it or its model imports."""
    modules = [code.module_file(registry.module_name(model))] if model else []
    return code.digest(ROOT / "scripts" / script, *modules)


def pick(block, *keys):
    """Only the settings that a rule uses, so that a change to any other does not rerun it."""
    return {key: block[key] for key in keys if key in block}


def one_of(names):
    """A wildcard's constraint. A file for any other name then has no rule."""
    return "|".join(map(re.escape, names))


def locate(path):
    """A file that the config names: in the working folder if it is there, or else in the workflow's."""
    return paths.locate(ROOT, path)


def sources_of(block):
    """A paper's sources as named inputs."""
    return {series: f"<results>/sources/{name}" for series, name in block["sources"].items()}


def figures_of(section, *names):
    """Named outputs for figures, as PNG and PDF. Each has a caption in workflow/report/."""
    outputs = {}
    for name in names:
        path, caption = f"<results>/{section}/figures/{name}", f"../report/{section}/{name}.rst"
        outputs[name] = report(f"{path}.png", caption=caption, category=section.title(), labels={"figure": name})
        outputs[f"{name}_pdf"] = f"{path}.pdf"
    return outputs


def policies_of(named):
    """Named policies with their tables read, so that an edit to a table reruns the rule."""
    return {name: policy.with_tables(pieces, locate) for name, pieces in named.items()}


def checked(function, *arguments):
    """Call the library, and show a fault in the user's config or files without a traceback."""
    try:
        return function(*arguments)
    except RtflowError as error:
        raise WorkflowError(str(error)) from None


def own_datasets():
    """The user's datasets. Reading them now refuses a bad file before any job starts."""
    planned = {} if workflow.is_main_process else json.loads(os.environ.get("RTFLOW_PLANS", "{}"))
    datasets = {name: own.Dataset(name, config, locate, planned.get(name)) for name in config["own"]}
    for dataset in datasets.values():
        checked(dataset.parts)
    # Each cluster job reads this file again, and must take the data that its run was planned with.
    os.environ.update(RTFLOW_PLANS=json.dumps({name: dataset.plan["id"] for name, dataset in datasets.items()}))
    return datasets


def everything(_):
    """The default target: the user's own data if the config names any, and otherwise the papers."""
    if config["own"]:
        return rules.own.input
    return [*(path for files in FINAL.values() for path in files), *rules.download.input, *rules.report.input]


def in_play():
    """The parts that this run is asked for, and those already built. So `snakemake abry` builds no other."""
    targets = set(workflow.dag_settings.targets) or {"all"}
    # Another workflow may have put a prefix before each rule's name.
    names = {target if target in FINAL else target.rpartition("_")[2] for target in targets}
    asked = names & FINAL.keys()
    if names - asked - {"all"} or ("all" in names and not config["own"]):
        asked |= {*PAPERS, "comparison"}
    elif "all" in names:
        asked.add("own")
    return [part for part, files in FINAL.items() if part in asked or (files and Path(files[-1]).exists())]


def reproductions(_):
    papers = [paper for paper in in_play() if paper in PAPERS]
    return expand("<results>/{paper}/reproduction.csv", paper=papers or PAPERS)
