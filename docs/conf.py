"""Sphinx configuration."""

from importlib.metadata import metadata

_package = metadata("sm_pivotal")
project, author, release = _package["Name"], _package["Author"], _package["Version"]
copyright = author

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
html_theme = "furo"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
numpydoc_show_class_members = False
