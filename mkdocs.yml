site_name: lapselab
strict: true
use_directory_urls: false  # So that the site also opens from the disk.
hooks: [tools/site_pages.py]
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}

theme:
  name: material
  font: false  # Or each reader's browser would ask Google for it.
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight: {default_lang: text}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [tools/site_docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            # A dataclass's parameters are its fields, and some are described several to a line.
            docstring_options: {warnings: false}
            show_root_heading: true
            show_root_full_path: false
            separate_signature: true
            line_length: 80
            merge_init_into_class: true
            show_source: false
            show_labels: false
            members_order: source
            filters: ["!^_"]

nav:
  - Home: index.md
  - tutorial.md
  - examples.md
  - validation.md
  - Guides:
      - guides/studies.md
      - guides/sweeps.md
      - guides/evaluation.md
      - guides/recordings.md
      - guides/errors.md
      - guides/fit.md
      - guides/sensitivity.md
      - guides/tasks.md
      - guides/plugins.md
      - guides/live.md
      - guides/experiments.md
      - guides/tracking.md
      - guides/clusters.md
      - guides/python.md
  - Explanations:
      - explanations/operators.md
      - explanations/estimators.md
      - explanations/policies.md
      - explanations/papers.md
      - explanations/architecture.md
      - explanations/speed.md
  - Reference:
      - reference/commands.md
      - reference/formats.md
      - reference/devices.md
      - reference/parameters.md
      - reference/glossary.md
      - reference/references.md
      - CONTRIBUTING.md
  - API:
      - reference/api/experiments.md
      - reference/api/data.md
      - reference/api/estimators.md
      - reference/api/policies.md
      - reference/api/tasks.md
      - reference/api/people.md
      - reference/api/parts.md
      - reference/api/devices.md
      - reference/api/commands.md
