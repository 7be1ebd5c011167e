# SPDX-License-Identifier: GPL-2.0
"""Sphinx settings for the manual on its own. In a kernel tree the kernel's apply."""

project = "analog-capture"
highlight_language = "none"
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}
