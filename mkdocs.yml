site_name: seiscore
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: "*.py\n__pycache__/"
theme:
  name: readthedocs
  # Highlighting is done at build time, so that the pages ask no other host for anything.
  highlightjs: false
  navigation_depth: 2
extra_css: [manual.css]
markdown_extensions:
  - tables
  - admonition
  - codehilite: {noclasses: true, guess_lang: false, pygments_style: friendly}
  - toc: {permalink: true}
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - trust.md
  - Tutorials:
      - tutorials/bedrock.md
      - tutorials/catalogue.md
      - tutorials/mechanism.md
      - tutorials/moho.md
  - How to:
      - coming-from.md
      - dashboard.md
      - workspace.md
      - command-line.md
      - python.md
      - parallel.md
      - serving.md
      - labs.md
      - mystery.md
  - Methods:
      - pick.md
      - section.md
      - crust.md
      - refractors.md
      - tomography.md
      - rays.md
      - bounds.md
      - envelope.md
      - waveguide.md
      - amplitudes.md
      - reflectors.md
      - seismograms.md
      - waveforms.md
      - earthquakes.md
      - joint.md
      - source.md
  - Reference:
      - reference.md
      - api.md
      - files.md
      - gathers.md
      - outputs.md
      - least-squares.md
      - eikonal.md
      - glossary.md
      - papers.md
      - validation.md
      - benchmarks.md
      - architecture.md
