# tools/pin.py writes this file.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - epiweeks==2.4.0
      - et-xmlfile==2.0.0
      - holidays==0.111
      - jinja2==3.1.6
      - markupsafe==3.0.4
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pyarrow==26.0.1
      - python-calamine==0.11.0
      - python-dateutil==4.0.0
      - scipy==1.17.1
      - threadpoolctl==3.8.0
      - tzdata==2026.6
