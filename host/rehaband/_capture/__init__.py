"""Makes datasets: decodes a band's stream, prompts and records trials, and labels recordings."""
