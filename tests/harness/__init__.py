"""What the browser tests stand on: real ports on ptys, devices at their far ends, and the app in Chromium."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
