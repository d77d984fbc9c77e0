"""Finds walking, and how the sensor is turned, by comparing a recording with a template of the person's walk."""
