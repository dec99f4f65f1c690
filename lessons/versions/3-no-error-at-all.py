# An error is the lucky case. This one runs everywhere.
#
# Ctrl-T tries every version, and d shows what differs.
prices = [0.1] * 10
print("paid" if sum(prices) == 1 else "still owing")
