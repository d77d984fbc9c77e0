"""Finding movement like a template's, however the sensor is turned: mounting and walking."""
