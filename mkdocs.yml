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
      - A Qiskit Nature VQE: tutorials/vqe.md
      - A dissociation curve: tutorials/dissociation.md
      - A Hubbard quench to a plot: tutorials/quench.md
  - How to:
      - Read a molecule: inputs.md
      - Use a mapper in Qiskit Nature: nature.md
      - Use the transpiler: transpiler.md
      - Compile LUCJ, Krylov and qDRIFT circuits: circuits.md
      - Use other libraries' operators: other-libraries.md
      - Anneal a mapping: annealing.md
      - Compile an ansatz: compiling.md
      - Fit a gate budget: budget.md
      - Run a quench, or compile an evolution: dynamics.md
      - Use the compact mapping: lattices.md
      - Estimate a value under noise: estimating.md
      - Run on IBM Runtime: runtime.md
      - Diagonalise in the sampled subspace: sampling.md
      - Use cores and clusters: clusters.md
  - Explanation:
      - Methods: methods.md
      - The five papers: papers.md
  - Reference:
      - Glossary: glossary.md
      - Limits: limits.md
      - File formats: formats.md
      - API: api.md
  - Benchmarks:
      - Summary: benchmarks.md
      - Circuits as users have them: benchmarks-circuits.md
      - Ansatzes: benchmarks-ansatzes.md
      - HamLib: benchmarks-hamlib.md
      - Gate budgets: benchmarks-budget.md
      - Dynamics: benchmarks-dynamics.md
      - Under noise: benchmarks-noise.md
      - Mappers: benchmarks-mappers.md
      - The search: benchmarks-search.md
