"""Level likelihoods, encounters and calibration."""
