"""Record what the results were made from."""

import pandas as pd
import yaml
from _step import step

from rtflow.core.files import write_text

config = step.params.config
write_text(step.output["config"], yaml.safe_dump(config, sort_keys=False, allow_unicode=True))

# A source reaches the results only if it has its pinned checksum. Simulated runs use none of them.
pins = [{"file": name, **pin} for name, pin in config["sources"].items() if not step.simulated]
step.write(
    versions=pd.DataFrame(step.params.versions.items(), columns=["package", "version"]),
    sources=pd.DataFrame(pins, columns=["file", "sha256", "url", "credit"]),
)
