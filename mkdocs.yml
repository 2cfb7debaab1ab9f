site_name: exactrel
site_description: Exact reliability of multistate networks under time and budget limits
site_dir: build/site
use_directory_urls: false  # So that the built pages also open straight from a folder.

nav:
  - Start:
      - Overview: index.md
      - installing.md
  - Tasks:
      - planning.md
      - comparing.md
      - verifying.md
      - scripting.md
  - Questions and methods:
      - model.md
      - split-flow.md
      - terminals.md
      - methods.md
  - Reference:
      - formats.md
      - importing.md
      - command-line.md
      - python.md
      - api.md
      - drawing.md
      - experiments.md
  - Measurements:
      - paper.md
      - performance.md
  - Maintainers:
      - architecture.md

# Strict mode fails on warnings, and by default these four are less than that.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # The system's fonts, so that no page calls another host.
  features: [navigation.sections, navigation.footer, toc.follow]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [theme/site.css]
hooks: [docs/theme/link_names.py]
exclude_docs: |
  *.py
  __pycache__/

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false  # The source is read and not imported, so it needs no kernel.
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            line_length: 80
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
