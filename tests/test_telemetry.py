import os
import subprocess
import sys


def test_loading_a_network_leaves_no_identifier_or_report_in_the_home_folder(tmp_path):
    variables = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    variables |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path))
    subprocess.run([sys.executable, "-c", "import ecgstation, onnxruntime"], env=variables, check=True)
    assert list(tmp_path.rglob("*")) == []
