"""The paper's tables, as published and as run again."""
