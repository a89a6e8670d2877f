"""Pictures. The only code that imports Matplotlib."""
