# Snakemake reads this profile unless it is given another.
# `code` is left out: it reruns a rule whose script is newer than its outputs, as after every reinstall.
# Each rule's param `code` follows the content of its script and of the modules behind it instead.
rerun-triggers: [mtime, params, input, software-env]
