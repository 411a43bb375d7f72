"""Tests that a share explained is zero, where its pivot breaks down."""
