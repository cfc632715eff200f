channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - pandas==3.1.2
      - pyyaml==6.0.5
