"""The mathematics of credit risk: arrays and frames in, typed results out, with no workspace needed."""
