site_name: chromabet
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
hooks:
  - scripts/reference.py
markdown_extensions:
  - def_list
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - README.md
  - Start here:
      - tutorials/gwas.md
      - tutorials/geo.md
      - tutorials/atlas.md
      - choosing.md
      - glossary.md
  - Data:
      - fetching.md
      - file-formats.md
      - formats/ids.md
      - formats/interactions.md
      - formats/colors.md
      - formats/graphs.md
      - differential.md
      - coexpression.md
  - Questions:
      - queries.md
      - traits.md
      - cypher.md
      - measures.md
      - comparing.md
      - groups.md
      - screening.md
      - hidden.md
  - Results:
      - evidence.md
      - report.md
      - interop.md
  - Reference:
      - api.md
      - reference/python.md
      - reference/commands.md
      - limits.md
  - Running it:
      - server.md
      - clusters.md
      - performance.md
  - How it works:
      - methods/README.md
      - methods/betweenness.md
      - methods/weighted.md
      - methods/decomposition.md
      - methods/groups.md
      - architecture.md
