site_name: qiskit-tt-mappers
theme:
  name: readthedocs
  highlightjs: false
plugins:
  - search
  - markdown-exec
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            heading_level: 3
            merge_init_into_class: true
            inherited_members: true
            filters: ["!^_"]
markdown_extensions:
  - pymdownx.superfences
exclude_docs: |
  *.py
  __pycache__
validation:
  links:
    anchors: warn
nav:
  - Getting started: index.md
  - Which mapper when: choosing.md
  - Tutorials:
      - A dissociation curve with error bars: tutorials/dissociation.md
      - A Hubbard quench to a plot: tutorials/quench.md
  - How to:
      - Read a molecule: inputs.md
      - Use a mapper in Qiskit Nature: nature.md
      - Use PySCF, ffsim, OpenFermion or qiskit-fermions: other-libraries.md
      - Anneal a mapping: annealing.md
      - Compile an ansatz: compiling.md
      - Fit a gate budget: budget.md
      - Use the transpiler: transpiler.md
      - Run a quench, or compile an evolution: dynamics.md
      - Use the compact mapping: lattices.md
      - Estimate an energy under noise: estimating.md
      - Run on IBM Runtime: runtime.md
      - Diagonalise in the sampled subspace: sampling.md
      - Use cores and clusters: clusters.md
      - Draw pictures: pictures.md
  - Methods: methods.md
  - The five papers: papers.md
  - Glossary: glossary.md
  - File formats: formats.md
  - Limits: limits.md
  - API: api.md
  - Benchmarks: benchmarks.md
  - Mapper benchmarks: benchmarks-mappers.md
  - Search benchmarks: benchmarks-search.md
  - HamLib benchmarks: benchmarks-hamlib.md
  - Gate budget benchmarks: benchmarks-budget.md
  - Dynamics benchmarks: benchmarks-dynamics.md
  - Benchmarks under noise: benchmarks-noise.md
