//! An analysis as text, JSON, Markdown, HTML and LaTeX.
