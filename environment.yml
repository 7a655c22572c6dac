name: fracviz
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9,<4
  - h5py>=3.11
  - holoviews>=1.23,<2
  - jinja2>=3.1
  - latex2mathml>=3.77,<4
  - matplotlib>=3.9
  - meshio>=5.3.5,<6
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - panel>=1.9,<2
  - param>=2.2
  - pillow>=10
  - platformdirs>=4
  - psutil>=6
  - scipy>=1.14
  - segno>=1.6
  - threadpoolctl>=3.8
  - tornado>=6.4
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
