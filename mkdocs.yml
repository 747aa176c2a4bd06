site_name: pymoo_manyobj
site_description: Many-objective optimisation for pymoo
strict: true
use_directory_urls: false # the pages also open from the disk, without a server

theme:
  name: material
  font: false # web fonts would need the network
  features: [content.code.copy, navigation.footer, navigation.sections, toc.integrate]

extra_css: [style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            members: false # a class shows the methods that its entry names
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Solve your problem:
      - stating.md
      - pipeline.md
      - solvers.md
      - expensive.md
      - laboratory.md
      - journal.md
      - focus.md
  - Decide:
      - exploring.md
      - explaining.md
      - review.md
      - decisions.md
      - signoff.md
  - Compare algorithms:
      - comparing.md
      - long-studies.md
      - Test problems: problems.md
  - Methods:
      - adaptive.md
      - surrogate.md
      - methods.md
      - reproduction.md
      - bibliography.md
  - benchmarks.md
  - Reference:
      - reference/algorithms.md
      - reference/problems.md
      - reference/decisions.md
      - reference/studies.md
      - reference/operators.md
      - study-format.md
      - architecture.md
      - changelog.md
