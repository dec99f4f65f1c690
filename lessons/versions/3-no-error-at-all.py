# An error is the kind outcome. This one runs everywhere.
#
# Ctrl-T runs it on every version, and d shows what differs.
prices = [0.1] * 10
print("paid in full" if sum(prices) == 1 else "something is missing")
