channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - arviz==0.23.4
      - filelock==4.6.1
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - scipy==1.17.1
