"""What reach, joints and gait share: even samples, orientation, still periods and integration."""
