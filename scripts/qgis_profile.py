"""A clean QGIS profile with the plugin's zip installed, and QGIS's command line run in it."""

from __future__ import annotations

import os
import shutil
import subprocess
import zipfile
from pathlib import Path
from typing import Any

from .package import PACKAGE, build_zip


class Profile:
    """Lives in a folder of its own, and leaves the user's profiles alone."""

    def __init__(self, folder: Path, installed: bool = True) -> None:
        self.folder = folder.resolve()
        self.plugins = self.folder / "profiles" / "default" / "python" / "plugins"
        shutil.rmtree(self.plugins / PACKAGE, ignore_errors=True)
        self.zip = build_zip(self.folder / f"{PACKAGE}.zip")
        if installed:
            with zipfile.ZipFile(self.zip) as archive:
                archive.extractall(self.plugins)
        settings = self.folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir(parents=True, exist_ok=True)
        enabled = f"{PACKAGE}=true\n" if installed else ""
        settings.write_text(
            f"[PythonPlugins]\nprocessing=true\n{enabled}[qgis]\ncheckVersion=false\n[core]\nNewsFeed\\disabled=true\n"
        )
        # QGIS embeds the system's Python, which finds its libraries by the first python3 on the path.
        self.environment = {
            **{key: value for key, value in os.environ.items() if not key.startswith("PYTHON")},
            "PATH": f"/usr/bin{os.pathsep}{os.environ['PATH']}",
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(self.folder),
        }
        self.folder.chmod(0o700)

    def process(self, algorithm: str, parameters: dict[str, Any], **options: Any) -> subprocess.CompletedProcess[str]:
        """Run an algorithm. Debian 12's wrapper passes a flag that the program rejects, so the program is called."""
        program = shutil.which("qgis_process.bin") or "qgis_process"
        command = [program, "run", f"sdh:{algorithm}", "--", *(f"{key}={value}" for key, value in parameters.items())]
        return subprocess.run(command, env=self.environment, text=True, **options)
