title: Simulation from First Principles
author: The authors of Simulation from First Principles
copyright: "2026"
logo: book/_static/logo.svg

execute:
  execute_notebooks: cache # scripts/site/cache.py says when the cache is dropped
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, substitution]

# The Binder and Colab buttons need the book's address on GitHub. Left empty, it is taken
# from BOOK_REPOSITORY, GITHUB_REPOSITORY or the git remote; with none, they are left out.
repository:
  url: ""
  branch: main

latex:
  latex_documents:
    targetname: book.tex

html:
  favicon: book/_static/logo.svg

sphinx:
  recursive_update: true
  local_extensions:
    scripts.site: .
  config:
    # Jupyter Book's list, less what we do not use: Thebe logs an error on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_book_theme
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - scripts.site
    html_context:
      default_mode: auto
    include_patterns: ["book/*.md", "book/*.ipynb"]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_use_index: false
    templates_path: [book/_templates]
    mathjax_path: mathjax/tex-chtml-full.js
    mathjax3_config:
      options:
        enableMenu: false # its entries would fetch parts of MathJax that we leave out
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_execution_show_tb: true
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    napoleon_use_ivar: true
    napoleon_use_param: false # or it repeats a description that several arguments share
    add_module_names: false
    default_role: code
    toc_object_entries_show_parents: hide
    html_theme_options:
      logo:
        text: Simulation from First Principles
        alt_text: ""
      navbar_persistent: [] # or the theme shows a second search box
      footer_content_items: [book-footer.html]
      use_repository_button: false
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
