"""Champredon (2020): a renewal forecast for Ontario, fitted by ABC."""
