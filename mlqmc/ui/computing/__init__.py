"""How pages get their numbers on a shared server: a cache, a scheduler and limits."""
