"""Plots and reports. They read result tables, and never fit."""
