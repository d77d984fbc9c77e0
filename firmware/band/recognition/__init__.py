"""From samples to sets and single motions. Nothing here touches hardware, so the host runs it unchanged."""
