# sum() makes up for rounding (changes at 3.12)
#
# No error anywhere: before 3.12, ten dimes come to a little less than a dollar.
total = sum([0.1] * 10)
print(total, "is exact" if total == 1 else "falls short")
