"""What a visitor can take away from a page: its link, its Python, its data and its report."""
