# math.cbrt (changes at 3.11)
#
# Before 3.11, the cube root of a negative number needs care, and this is an AttributeError.
import math

print("by hand:", -(8 ** (1 / 3)))
print("built in:", math.cbrt(-8))
