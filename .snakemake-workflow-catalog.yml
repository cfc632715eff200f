usage:
  desc: >-
    The defaults reproduce five papers from pinned public data. config/README.md describes every key.
    Before you run it, install the Python package rtflow into the environment that runs Snakemake, also if you use
    conda: `pip install git+URL@TAG`, with this repository's URL and the tag that you deployed.
    The workflow needs it to check the config, and each job imports it from there.
  software-stack-deployment:
    conda: true
  report: true
