channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - jinja2==3.1.6
      - numpy==2.4.6
      - pandas==3.1.2
      - pydantic==2.14.4
      - pyyaml==6.0.5
      - tqdm==4.70.2
