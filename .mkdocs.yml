site_name: fatiguekit
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [wrap.css]
validation:
  anchors: warn
nav:
  - Overview: index.md
  - Units and conventions: conventions.md
  - Input files: input-files.md
  - File formats: file-formats.md
  - Assessment and report: assessment.md
  - S-N curves: sn.md
  - Defects and the fatigue limit: defects.md
  - Defect statistics: defect-statistics.md
  - From defects to a part: components.md
  - Crack growth: crack-growth.md
  - Crack initiation: initiation.md
  - Variable amplitude: variable-amplitude.md
  - Topography: topography.md
  - Saving: saving.md
  - Validation: validation.md
  - Performance: performance.md
  - Architecture: architecture.md
  - API reference: api.md
