"""Arm use and progress, summed by the minute and the hour. Nothing here touches hardware."""
