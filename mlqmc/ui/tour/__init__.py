"""The lesson: its steps, the bar that leads through them, and the same as a page of the manual."""
