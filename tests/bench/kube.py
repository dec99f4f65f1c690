"""A run in the cluster that RUNPAD_TEST_KUBECONFIG names, beside kubectl's."""
import json
import os
import subprocess
import time
import uuid

from timing import judge, once, race

# Lets each contestant's last pod go before the other is timed.
SETTLE_S = 2


def run(_folder):
    if not os.environ.get("RUNPAD_TEST_KUBECONFIG"):
        print("\nKubernetes: left out, since RUNPAD_TEST_KUBECONFIG names no cluster")
        return
    env = {**os.environ, "KUBECONFIG": os.environ["RUNPAD_TEST_KUBECONFIG"]}
    runpad = ["runpad", "run", "--backend", "kubernetes", "-r", "python@3.12", "-e", "print(1)"]
    spec = json.loads(subprocess.check_output([*runpad, "--dry-run"], stdin=subprocess.DEVNULL,
                                              env=env))["items"][0]["spec"]
    same = {key: spec["containers"][0][key] for key in ("image", "resources", "securityContext")}

    def timed(words):
        time.sleep(SETTLE_S)
        return once(words, env=env, stderr=subprocess.DEVNULL)

    def kubectl():
        name = f"bench-{uuid.uuid4().hex[:8]}"
        overrides = {
            "spec": {
                "securityContext": spec["securityContext"],
                "containers": [{
                    "name": name,
                    **same
                }]
            }
        }
        return timed([
            "kubectl", "run", name, "--rm", "-i", "--restart=Never", f"--image={same['image']}",
            "--override-type=strategic", f"--overrides={json.dumps(overrides)}", "--command", "--", "python",
            "-c", "print(1)"
        ])

    ms = race("print(1) in a pod, with the image on the node", {
        "runpad run": lambda: timed(runpad),
        "kubectl run --rm -i": kubectl
    }, rounds=7)
    judge("runpad run / kubectl run", ms["runpad run"] / ms["kubectl run --rm -i"], 0.5)
