# The manual's site. Zensical builds it, and reads this format of MkDocs.
site_name: scenegraph
site_description: Write a 3D scene as a short YAML file; get a picture, a video or exact ground truth.
site_dir: build/site
use_directory_urls: false  # so that an <img> has the same path here and on a git host

theme:
  font: false  # the site asks nothing of other hosts
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}
extra_css: [site.css]

markdown_extensions:
  - attr_list
  - pymdownx.highlight: {extend_pygments_lang: [{name: yml, lang: yaml}]}
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_root_heading: true
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_", "^__(getitem|contains|len)__$"]

nav:
  - Home: README.md
  - tutorial.md
  - gallery.md
  - Build a scene:
      - recipes/shapes.md
      - recipes/arranging.md
      - recipes/cameras.md
      - recipes/materials.md
      - recipes/lights.md
      - recipes/looks.md
      - recipes/video.md
  - Use models and data:
      - recipes/path-tracing.md
      - recipes/models.md
      - recipes/robots-and-cad.md
      - recipes/figures.md
      - recipes/data.md
  - Make data sets:
      - recipes/batches.md
      - recipes/synthetic-data.md
      - recipes/data-sets.md
      - recipes/photographs.md
  - Work with the program:
      - recipes/viewer.md
      - recipes/python.md
      - recipes/pyrender.md
      - recipes/troubleshooting.md
  - Explanations:
      - explanations/spaces.md
      - explanations/shading.md
      - explanations/embedding.md
      - explanations/architecture.md
      - explanations/performance.md
  - Reference:
      - reference/language.md
      - reference/scene.md
      - reference/commands.md
      - reference/api.md
      - reference/formats.md
      - reference/outputs.md
      - reference/batch-rules.md
  - contributing.md
