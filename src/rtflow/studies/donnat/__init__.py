"""Donnat and Holmes (2020): R across regions, hospital load and lockdown policies."""
