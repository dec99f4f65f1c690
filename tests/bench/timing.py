"""Timing commands in turn, so that a busy moment hits all alike."""
import statistics
import subprocess
import time


def once(words, **options):
    """How many milliseconds a command takes."""
    started = time.perf_counter()
    subprocess.run(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True, **options)
    return (time.perf_counter() - started) * 1000


def race(title, contestants, rounds, warm_up=1):
    """`contestants` maps names to functions that return milliseconds. Prints and returns each median."""
    times = {name: [] for name in contestants}
    for _ in range(warm_up + rounds):
        for name, contestant in contestants.items():
            times[name].append(contestant())
    medians = {name: statistics.median(each[warm_up:]) for name, each in times.items()}
    print(f"\n{title} (median of {rounds})")
    for name, median in medians.items():
        print(f"  {name:<44}{median:9.1f} ms")
    return medians


def judge(what, ratio, target):
    verdict = "met" if ratio <= target else "MISSED"
    print(f"  {what:<44}{ratio:9.2f}    target {target}: {verdict}", flush=True)
