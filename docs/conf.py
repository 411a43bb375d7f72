"""Sphinx configuration."""

import shutil
from importlib.metadata import metadata
from pathlib import Path

_package = metadata("sm_pivotal")
project, author, release = _package["Name"], _package["Author"], _package["Version"]
copyright = author

extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
nb_execution_mode = "off"
html_theme = "furo"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
numpydoc_show_class_members = False

# Sphinx reads only below this folder.
_here = Path(__file__).parent
shutil.rmtree(_here / "notebooks", ignore_errors=True)
_unused = shutil.ignore_patterns(".*", "data")
shutil.copytree(_here.parent / "notebooks", _here / "notebooks", ignore=_unused)
