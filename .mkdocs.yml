site_name: fatiguekit
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [wrap.css]
validation:
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            filters: public
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            line_length: 90
            show_bases: true
            show_source: false
            show_root_toc_entry: false
nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - Which model when?: choosing.md
  - Units and conventions: conventions.md
  - Input files: input-files.md
  - File formats: file-formats.md
  - Assessment and report: assessment.md
  - S-N curves: sn.md
  - Whole campaigns: campaigns.md
  - Defects and the fatigue limit: defects.md
  - Defect statistics: defect-statistics.md
  - Life from defects: defect-life.md
  - A part as a table: components.md
  - A part from its mesh: parts.md
  - Meshes, maps and a part's report: meshes.md
  - Growth rates and fitted laws: growth-rates.md
  - Crack growth: crack-growth.md
  - Inspection: inspection.md
  - Crack initiation: initiation.md
  - Variable amplitude: variable-amplitude.md
  - Topography: topography.md
  - Saving: saving.md
  - Real tests: real-tests.md
  - Validation: validation.md
  - Performance: performance.md
  - Architecture: architecture.md
  - API reference:
      - api/index.md
      - api/sn.md
      - api/defects.md
      - api/probabilistic.md
      - api/part.md
      - api/crack_growth.md
      - api/inspection.md
      - api/initiation.md
      - api/damage.md
      - api/topography.md
      - api/assessment.md
      - api/io.md
      - api/datasets.md
      - api/plotting.md
