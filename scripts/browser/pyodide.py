"""Where readers get Pyodide, which is Python compiled for the browser."""

VERSION = "314.0.3"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
